using System.Diagnostics;
using Akka.Actor;
using Rto.Actors.Journal;
using Rto.Actors.Wire;
using Rto.Equations;

namespace Rto.Actors.Clustering;

/// <summary>
/// Node processes on loopback that live as long as the command that started them. Each reads its journal from standard input,
/// prints its address, and reads the address to join. It ends when that pipe closes, which the system does even for a killed command.
/// </summary>
internal sealed class LocalNodes : IDisposable
{
    private const string FilePrefix = "file:";

    private readonly List<Process> processes = [];

    /// <param name="command">Starts a process that calls <see cref="Serve"/>.</param>
    /// <param name="count">How many.</param>
    /// <param name="store">The journal. It goes down the pipe, so that no password shows in a process list.</param>
    public LocalNodes(ProcessStartInfo command, int count, JournalStore store)
    {
        (command.RedirectStandardInput, command.RedirectStandardOutput) = (true, true);
        for (int k = 0; k < count; k++)
        {
            processes.Add(Process.Start(command)!);
            processes[k].StandardInput.WriteLine(Uri.EscapeDataString(store is SqliteStore file ? FilePrefix + file.Path : ((PostgresStore)store).Secret));
        }
    }

    public int Count => processes.Count;

    public IReadOnlyList<NodeStatus> Members { get; private set; } = [];

    /// <summary>Is told of each node once it has its address.</summary>
    public Action<NodeStatus>? Started { get; init; }

    /// <summary>The life of one such process.</summary>
    public static async Task Serve(Network network, TextReader input, TextWriter output, CancellationToken cancel)
    {
        if (await input.ReadLineAsync(cancel) is not { } line)
            return;
        string journal = Uri.UnescapeDataString(line);
        using JournalStore store = journal.StartsWith(FilePrefix, StringComparison.Ordinal) ? new SqliteStore(journal[FilePrefix.Length..]) : new PostgresStore(journal, new("--journal"));
        Task<string?> seed = Task.Run(input.ReadLine, CancellationToken.None);
        Task orphaned = Task.Run(async () =>
        {
            await seed;
            input.ReadToEnd();
            // At once, so that a resume never finds this node still writing.
            Process.GetCurrentProcess().Kill();
        }, CancellationToken.None);
        await using Node node = await Node.Start(network, network.Listen(), store);
        await output.WriteLineAsync(node.Address);
        if (await seed is { } first)
            _ = node.Join([Network.AddressOf(first, new("the first node"))]);
        await Task.WhenAny(orphaned, node.Ended, Task.Delay(Timeout.Infinite, cancel));
    }

    /// <summary>Has all join the first, and gives their addresses.</summary>
    public async Task<Address[]> Form(CancellationToken cancel)
    {
        List<NodeStatus> members = [];
        foreach (Process process in processes)
        {
            string address = await process.StandardOutput.ReadLineAsync(cancel) ?? throw new FaultException("a node process ended as it started.");
            members.Add(new() { Address = address, Pid = process.Id });
            await process.StandardInput.WriteLineAsync(members[0].Address);
            Started?.Invoke(members[^1]);
        }
        Members = members;
        return [.. members.Select(member => Network.AddressOf(member.Address, new SourcePosition("a node's address")))];
    }

    /// <exception cref="FaultException">All have ended.</exception>
    public void RequireAlive()
    {
        if (processes.TrueForAll(process => process.HasExited))
            throw new FaultException("all nodes have ended: more than half must stay alive for the rest to go on. The journal is whole; use 'rto resume'.");
    }

    public void Dispose()
    {
        foreach (Process process in processes)
            process.Kill();
        foreach (Process process in processes)
        {
            process.WaitForExit();
            process.Dispose();
        }
        processes.Clear();
    }
}
