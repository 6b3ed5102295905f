using System.Text.Json;
using System.Text.Json.Nodes;
using Google.Protobuf;
using Rto.Actors.Wire;
using Rto.Equations;

namespace Rto.Actors.Journal;

/// <summary>
/// The folder of one job. It holds <c>journal.db</c>, or, where the journal is in PostgreSQL, a <c>journal.json</c> that
/// names the job and the database, without a password.
/// </summary>
internal sealed class RunFolder(string path, JournalStore store, string job) : IDisposable
{
    private const string JournalFile = "journal.db", PointerFile = "journal.json";

    public string Folder => path;

    public JournalStore Store => store;

    public string Job => job;

    /// <summary>True for a comparison or a sweep.</summary>
    public bool IsBatch => store.First(job) is BatchStarted;

    public string ReportFile => ReportIn(path);

    /// <summary>Null unless this process may write the job.</summary>
    public IClaim? Claim { get; private set; }

    public static string ReportIn(string folder) => Path.Combine(folder, "report.html");

    /// <summary>The first of <c>runs/NAME-1</c>, <c>runs/NAME-2</c> and so on that does not exist.</summary>
    public static string Unused(string name)
    {
        string safe = string.Concat(name.Take(60).Select(c => char.IsLetterOrDigit(c) || c is '-' or '_' ? c : '-')).Trim('-');
        return Enumerable.Range(1, int.MaxValue - 1).Select(k => Path.Combine("runs", $"{(safe is "" ? "study" : safe)}-{k}")).First(p => !Path.Exists(p));
    }

    /// <exception cref="InputException">There is something at that path already.</exception>
    public static void RequireEmpty(string path)
    {
        if (path is "")
            throw new InputException(new("--out"), "the folder's name is empty.");
        if (File.Exists(path) || (Directory.Exists(path) && Directory.EnumerateFileSystemEntries(path).Any()))
            throw new InputException(new(path), "this exists already, and is never overwritten. Name a new folder with --out, or finish the run in it with 'rto resume'.");
    }

    /// <summary>Makes the folder of a new job, claims the job, and stores its first event.</summary>
    public static RunFolder Create(string path, PostgresStore? shared, IMessage first) => Create(path, shared, StreamId.NewJob(), (store, job) => store.Begin(job, first));

    /// <summary>Opens a job by its folder or its journal file, or, in a shared journal, by its name.</summary>
    public static RunFolder Open(string place, PostgresStore? shared)
    {
        string file = File.Exists(place) ? place : Path.Combine(place, JournalFile), pointer = Path.Combine(place, PointerFile);
        if (File.Exists(file))
        {
            SqliteStore own = new(file);
            return own.Jobs() is [.., var job]
                ? new(Path.GetDirectoryName(file) is { Length: > 0 } folder ? folder : ".", own, job)
                : throw new InputException(new(file), "it holds no run: the run was stopped before it stored its study. Start it again with 'rto run'.");
        }
        (string name, string? address) = File.Exists(pointer) ? ReadPointer(pointer) : (place, null);
        shared ??= address is null ? null : new(address, new(pointer));
        if (shared is null || !StreamId.IsJobName(name))
            throw new InputException(new(place), $"there is no {JournalFile} here. Name the folder that 'rto run' wrote.");
        return shared.Jobs().Contains(name) ? new(place, shared, name) : throw new InputException(new(place), $"the {shared.Name} holds no run named {name}.");
    }

    /// <summary>Copies the job, as it stands, into a new folder with a <c>journal.db</c>.</summary>
    public RunFolder CopyTo(string target) => Create(target, null, job, Store.CopyTo);

    /// <exception cref="FaultException">Another process is writing the job.</exception>
    public void ClaimForWriting()
    {
        Claim = store.Claim(job);
        store.Prepare();
    }

    public void Dispose()
    {
        store.Dispose();
        Claim?.Dispose();
    }

    private static RunFolder Create(string path, PostgresStore? shared, string job, Action<JournalStore, string> fill)
    {
        RequireEmpty(path);
        // A database that cannot be reached must leave no folder behind.
        shared?.Prepare();
        Directory.CreateDirectory(path);
        string file = Path.Combine(path, shared is null ? JournalFile : PointerFile);
        // Of two processes that both found the folder empty, only one can make the file.
        using (FileStream created = new(file, FileMode.CreateNew))
        {
            if (shared is not null)
                JsonSerializer.Serialize(created, new JsonObject { ["run"] = job, ["journal"] = shared.Address });
        }
        RunFolder folder = new(path, shared ?? (JournalStore)new SqliteStore(file), job);
        folder.ClaimForWriting();
        fill(folder.Store, job);
        return folder;
    }

    private static (string Job, string Address) ReadPointer(string file)
    {
        try
        {
            using JsonDocument pointer = JsonDocument.Parse(File.ReadAllText(file));
            return ($"{pointer.RootElement.GetProperty("run")}", $"{pointer.RootElement.GetProperty("journal")}");
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            throw new InputException(new(file), "it is damaged: it must hold the keys 'run' and 'journal'.");
        }
    }
}
