using Rto.Testing;

namespace Rto.Cli.Tests.Support;

/// <summary>A real PostgreSQL server of one test's own, on loopback, that asks for a password.</summary>
internal sealed class Postgres : IAsyncDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("rto").FullName;

    public int Port { get; } = Workplace.FreePort();

    public string Password { get; } = $"pw{Guid.NewGuid():N}";

    public string Connection => $"Host=127.0.0.1;Port={Port};Username=rto;Password={Password};Database=rto";

    private string Data => Path.Combine(folder, "data");

    public static async Task<Postgres> Start()
    {
        Postgres server = new();
        string passwordFile = Path.Combine(server.folder, "password");
        await File.WriteAllTextAsync(passwordFile, server.Password);
        if (Environment.IsPrivilegedProcess)
            (await Command.Run("chown", "-R", "postgres", server.folder)).Succeeded();
        await AsOwner("initdb", "-D", server.Data, "-U", "rto", "--auth-host=scram-sha-256", "--auth-local=trust", $"--pwfile={passwordFile}", "--no-sync");
        await server.Control("start");
        await AsOwner("createdb", "-h", server.folder, "-p", $"{server.Port}", "-U", "rto", "rto");
        return server;
    }

    /// <summary>Stops it as a crash would, and starts it again.</summary>
    public Task Restart() => Control("restart");

    public async ValueTask DisposeAsync()
    {
        await Control("stop");
        Directory.Delete(folder, recursive: true);
    }

    /// <summary>The server refuses to run as root.</summary>
    private static async Task AsOwner(string program, params string[] arguments) => (Environment.IsPrivilegedProcess
        ? await Command.Run("runuser", ["-u", "postgres", "--", External.Find(program)!, .. arguments])
        : await Command.Run(External.Find(program)!, arguments)).Succeeded();

    private Task Control(string action) =>
        AsOwner("pg_ctl", action, "-D", Data, "-w", "-m", "immediate", "-l", Path.Combine(folder, "log"), "-o", $"-p {Port} -c listen_addresses=127.0.0.1 -k {folder}");
}
