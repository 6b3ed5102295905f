using System.Data.Common;
using LinqToDB;
using Microsoft.Data.Sqlite;
using Rto.Actors.Wire;

namespace Rto.Actors.Journal;

/// <summary>A journal in one SQLite file. Several processes on one machine can share it.</summary>
internal sealed class SqliteStore(string path) : JournalStore
{
    /// <summary>
    /// With a write-ahead log, NORMAL loses nothing if the process dies, and at most the last stretches, whole, if the power does.
    /// SQLite's own wait for a lock is far finer than the driver's. A writer folds the log in itself only if that has grown to 32 MB.
    /// </summary>
    private const string Pragmas = "PRAGMA busy_timeout = 30000; PRAGMA synchronous = NORMAL; PRAGMA wal_autocheckpoint = 8192;";

    private const int BytesPerFold = 2 << 20;

    private readonly Lock gate = new();
    private Task folding = Task.CompletedTask;
    private long unfolded;
    private bool prepared;

    public string Path { get; } = System.IO.Path.GetFullPath(path);

    public override string Name => path;

    public override DataOptions DataOptions => new DataOptions()
        .UseConnectionString(ProviderName.SQLiteMS, ConnectionString(SqliteOpenMode.ReadWrite))
        .UseAfterConnectionOpened(connection => Execute(connection, Pragmas), (connection, _) => Task.FromResult(Execute(connection, Pragmas)));

    public override void Prepare()
    {
        using DbConnection connection = Open(writing: true);
        Execute(connection, "PRAGMA journal_mode = WAL;");
        using DbCommand schema = Command(connection, $"{Pragmas} BEGIN; {Schema("INTEGER PRIMARY KEY AUTOINCREMENT", "BLOB")} COMMIT;");
        schema.ExecuteNonQuery();
        prepared = true;
    }

    public override void Append(IReadOnlyList<JournalRow> rows)
    {
        using SqliteConnection connection = OpenExisting();
        using SqliteTransaction transaction = connection.BeginTransaction();
        using DbCommand insert = Command(connection, Insert, "", 0L, DateTime.UtcNow.Ticks, "", "", WireSerializer.Id, "");
        DbParameterCollection values = insert.Parameters;
        foreach (JournalRow row in rows)
        {
            (values[0].Value, values[1].Value, values[3].Value, values[4].Value, values[6].Value) = (row.Stream, row.Sequence, row.Message, row.Manifest, row.Writer);
            insert.ExecuteNonQuery();
        }
        transaction.Commit();
        lock (gate)
        {
            // Each transaction also writes a few pages of the index.
            unfolded += rows.Sum(row => (long)row.Message.Length) + (16 << 10);
            if (unfolded >= BytesPerFold && folding.IsCompleted)
                (unfolded, folding) = (0, Task.Run(Fold));
        }
    }

    public override IClaim Claim(string job)
    {
        try
        {
            return new FileClaim(new(Path + ".lock", FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, 0, FileOptions.DeleteOnClose));
        }
        catch (IOException) when (File.Exists(Path + ".lock"))
        {
            throw Taken(Name);
        }
    }

    /// <summary>The process that prepared the journal folds the log back in, so that the one file is all there is to copy.</summary>
    public override void Dispose()
    {
        folding.Wait();
        foreach (SqliteOpenMode mode in Enum.GetValues<SqliteOpenMode>())
            SqliteConnection.ClearPool(new(ConnectionString(mode)));
        if (!prepared)
            return;
        prepared = false;
        try
        {
            using SqliteConnection connection = new(ConnectionString(SqliteOpenMode.ReadWrite) + ";Pooling=False;Default Timeout=1");
            connection.Open();
            Execute(connection, "PRAGMA journal_mode = DELETE;");
        }
        catch (SqliteException)
        {
            // A reader is still there, or the disk is full. The log then stays beside the file, and nothing is lost.
        }
    }

    protected override DbConnection Open(bool writing)
    {
        SqliteConnection connection = new(ConnectionString(writing ? SqliteOpenMode.ReadWriteCreate : SqliteOpenMode.ReadOnly));
        connection.Open();
        return connection;
    }

    /// <summary>SQLite's own buffer, since a copy of each event would double what a replay allocates.</summary>
    protected override ReadOnlySpan<byte> BytesIn(DbDataReader row, int column) => SQLitePCL.raw.sqlite3_column_blob(((SqliteDataReader)row).Handle, column);

    private SqliteConnection OpenExisting()
    {
        SqliteConnection connection = new(ConnectionString(SqliteOpenMode.ReadWrite));
        connection.Open();
        Execute(connection, Pragmas);
        return connection;
    }

    /// <summary>Flushes the log to the disk and folds it into the file. That waits for the disk twice, so it runs beside the writer.</summary>
    private void Fold()
    {
        try
        {
            using SqliteConnection connection = OpenExisting();
            Execute(connection, "PRAGMA wal_checkpoint(PASSIVE);");
        }
        catch (SqliteException)
        {
            // The log keeps what it has. If the disk is full, a write will soon say so.
        }
    }

    private string ConnectionString(SqliteOpenMode mode) => new SqliteConnectionStringBuilder { DataSource = Path, Mode = mode }.ConnectionString;

    /// <summary>The system lets go of the lock when the process dies, however it dies.</summary>
    private sealed class FileClaim(FileStream file) : IClaim
    {
        public void Renew()
        {
            // A lock on a file is never dropped.
        }

        public void Dispose() => file.Dispose();
    }
}
