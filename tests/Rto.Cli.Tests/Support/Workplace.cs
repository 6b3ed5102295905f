using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Rto.Cli.Tests.Support;

/// <summary>A temporary folder in which the built <c>rto</c> is run as a user would run it. What is still running at the end is killed.</summary>
internal sealed class Workplace : IDisposable
{
    /// <summary>Hundreds of short processes share the cores, so the runtime is told to compile and spin less. No result depends on it.</summary>
    private static readonly Dictionary<string, string> QuickStart = new()
    {
        ["DOTNET_TC_CallCountThreshold"] = "1000",
        ["DOTNET_EnableWriteXorExecute"] = "0",
        ["DOTNET_ThreadPool_UnfairSemaphoreSpinLimit"] = "0",
    };

    private readonly List<Command> started = [];

    /// <summary>The checkout that these tests were built in.</summary>
    public static string Repository { get; } = FindRepository();

    public static string Dotnet { get; } = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

    /// <summary>The command's own build of this configuration, which is precompiled where the copy beside the tests is not.</summary>
    public static string Tool { get; } = Path.Combine(Repository, "artifacts", "bin", "Rto.Cli", new DirectoryInfo(AppContext.BaseDirectory).Name, "rto.dll");

    public string Folder { get; } = Directory.CreateTempSubdirectory("rto tést ").FullName;

    public string this[string name] => Path.Combine(Folder, name);

    public static int FreePort()
    {
        using Socket socket = new(SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return ((IPEndPoint)socket.LocalEndPoint!).Port;
    }

    public string Write(string name, string text)
    {
        File.WriteAllText(this[name], text);
        return name;
    }

    public Task<Ended> Run(params IEnumerable<string> arguments) => Start(arguments).End();

    public Command Start(params IEnumerable<string> arguments) => Start(Dotnet, [Tool, .. arguments], []);

    public Command Start(string program, IEnumerable<string> arguments, Dictionary<string, string> environment)
    {
        ProcessStartInfo start = new(program, arguments) { WorkingDirectory = Folder };
        foreach (string name in start.Environment.Keys.Where(name => name.StartsWith("RTO_", StringComparison.Ordinal) || name == "PGPASSWORD").ToList())
            start.Environment.Remove(name);
        foreach ((string name, string value) in QuickStart.Concat(environment))
            start.Environment[name] = value;
        Command command = new(start);
        lock (started)
            started.Add(command);
        return command;
    }

    public void Dispose()
    {
        started.ForEach(command => command.Dispose());
        Directory.Delete(Folder, recursive: true);
    }

    private static string FindRepository()
    {
        string folder = AppContext.BaseDirectory;
        while (!File.Exists(Path.Combine(folder, "Rto.sln")))
            folder = Path.GetDirectoryName(folder) ?? throw new InvalidOperationException("The tests run outside the checkout.");
        return folder;
    }
}
