using System.Data.Common;
using Google.Protobuf;
using Microsoft.Data.Sqlite;
using Rto.Actors.Wire;

namespace Rto.Actors.Journal;

/// <summary>
/// A database that holds Akka.Persistence.Sql's tables. Actors recover through Akka; everything else works here, with plain SQL,
/// so that writes are cheap, and a replay needs no actor system and cannot change the journal.
/// </summary>
internal abstract class JournalStore : IEventSource, IDisposable
{
    protected const string Columns = "persistence_id, sequence_number, created, message, manifest, identifier, writer_uuid";
    protected const string Insert = $"INSERT INTO journal ({Columns}, deleted) VALUES (@p0, @p1, @p2, @p3, @p4, @p5, @p6, FALSE)";

    /// <summary>Where it is, in words that hold no password.</summary>
    public abstract string Name { get; }

    /// <summary>How Akka reaches it.</summary>
    public abstract LinqToDB.DataOptions DataOptions { get; }

    public static bool IsFull(Exception? error) => error switch
    {
        null => false,
        SqliteException sqlite => sqlite.SqliteErrorCode is SQLitePCL.raw.SQLITE_FULL or SQLitePCL.raw.SQLITE_IOERR,
        DbException { SqlState: "53100" } => true,
        AggregateException many => many.InnerExceptions.Any(IsFull),
        _ => IsFull(error.InnerException),
    };

    /// <summary>True if the file is no database, or the database has no journal.</summary>
    public static bool IsForeign(Exception error) => error is DbException { SqlState: "42P01" }
        or SqliteException { SqliteErrorCode: SQLitePCL.raw.SQLITE_ERROR or SQLitePCL.raw.SQLITE_NOTADB or SQLitePCL.raw.SQLITE_CORRUPT };

    /// <summary>Makes the tables if they are not there, and readies them for writing.</summary>
    public abstract void Prepare();

    /// <summary>Claims a job for this process until the claim is disposed or the process dies.</summary>
    /// <exception cref="FaultException">Another process has it.</exception>
    public abstract IClaim Claim(string job);

    /// <summary>Stores a job's first event. That needs no actor system, so a run can be resumed from its first moments on.</summary>
    public void Begin(string job, IMessage first) => Append([new(job, 1, first.ToByteArray(), Manifests.ManifestOf(first), $"{Guid.NewGuid()}")]);

    /// <summary>Stores all of the rows or none. It fails if a stream has one of their sequence numbers already.</summary>
    public abstract void Append(IReadOnlyList<JournalRow> rows);

    /// <summary>The number of a stream's last event; 0 if it has none.</summary>
    public long LastSequence(string stream)
    {
        using DbConnection connection = Open(writing: false);
        return Execute(connection, "SELECT max(sequence_number) FROM journal WHERE persistence_id = @p0", stream) as long? ?? 0;
    }

    public bool HasSnapshot(string stream)
    {
        using DbConnection connection = Open(writing: false);
        return Execute(connection, "SELECT 1 FROM snapshot WHERE persistence_id = @p0 LIMIT 1", stream) is not null;
    }

    /// <summary>The jobs in it, oldest first.</summary>
    public List<string> Jobs()
    {
        using DbConnection connection = Open(writing: false);
        // Without the sum, SQLite would read the whole table in that order, and not just the index.
        using DbCommand command = Command(connection, "SELECT persistence_id FROM journal WHERE sequence_number = 1 AND persistence_id NOT LIKE '%.%' ORDER BY ordering + 0");
        using DbDataReader rows = command.ExecuteReader();
        return [.. rows.Cast<DbDataRecord>().Select(row => row.GetString(0))];
    }

    public IReadOnlyList<IMessage> Read(StreamId stream) => [.. Scan(stream)];

    public IEnumerable<IMessage> Scan(StreamId stream) => Scan(stream, int.MaxValue);

    /// <summary>The event that says what a job is.</summary>
    public IMessage? First(string job) => Scan(new(job), 1).FirstOrDefault();

    /// <summary>Copies a job's events into another store, all or none. Snapshots only shorten recovery, and stay behind.</summary>
    public void CopyTo(JournalStore target, string job)
    {
        using DbConnection from = Open(writing: false), to = target.Open(writing: true);
        using DbTransaction transaction = to.BeginTransaction();
        using DbCommand select = Command(from, $"SELECT {Columns} FROM journal WHERE persistence_id = @p0 OR persistence_id LIKE @p1 ORDER BY ordering", job, job + ".%");
        using DbDataReader rows = select.ExecuteReader();
        object[] row = new object[rows.FieldCount];
        while (rows.Read())
        {
            rows.GetValues(row);
            using DbCommand insert = Command(to, Insert, row);
            insert.Transaction = transaction;
            insert.ExecuteNonQuery();
        }
        transaction.Commit();
    }

    public abstract void Dispose();

    /// <summary>
    /// Akka.Persistence.Sql's default tables, made here once and not by each node. The unique key is what fences a node
    /// that was given up for dead: it cannot write a sequence number that its successor has used.
    /// </summary>
    protected static string Schema(string counter, string blob) => $"""
        CREATE TABLE IF NOT EXISTS journal (
          ordering {counter}, created BIGINT NOT NULL, deleted BOOLEAN NOT NULL, persistence_id VARCHAR(255) NOT NULL,
          sequence_number BIGINT NOT NULL, message {blob} NOT NULL, manifest VARCHAR(500), identifier INTEGER, writer_uuid VARCHAR(128),
          CONSTRAINT journal_uq UNIQUE (persistence_id, sequence_number));
        CREATE TABLE IF NOT EXISTS tags (
          ordering_id BIGINT NOT NULL, tag VARCHAR(64) NOT NULL, sequence_nr BIGINT NOT NULL, persistence_id VARCHAR(255) NOT NULL,
          PRIMARY KEY (ordering_id, tag));
        CREATE TABLE IF NOT EXISTS snapshot (
          persistence_id VARCHAR(255) NOT NULL, sequence_number BIGINT NOT NULL, created BIGINT NOT NULL, snapshot {blob},
          manifest VARCHAR(500), serializer_id INTEGER, PRIMARY KEY (persistence_id, sequence_number));
        """;

    protected static DbCommand Command(DbConnection connection, string sql, params object[] values)
    {
        DbCommand command = connection.CreateCommand();
        command.CommandText = sql;
        foreach ((int index, object value) in values.Index())
        {
            DbParameter parameter = command.CreateParameter();
            (parameter.ParameterName, parameter.Value) = ($"@p{index}", value);
            command.Parameters.Add(parameter);
        }
        return command;
    }

    protected static object? Execute(DbConnection connection, string sql, params object[] values)
    {
        using DbCommand command = Command(connection, sql, values);
        return command.ExecuteScalar();
    }

    protected static FaultException Taken(string what) =>
        new($"another process is writing {what}. Wait for it to finish, or stop it, and try again.", FaultKind.BadInput);

    protected abstract DbConnection Open(bool writing);

    /// <summary>Good until the reader moves on.</summary>
    protected virtual ReadOnlySpan<byte> BytesIn(DbDataReader row, int column) => row.GetFieldValue<byte[]>(column);

    private IMessage EventIn(DbDataReader row, StreamId stream, long sequence)
    {
        try
        {
            return row.GetInt64(0) == sequence
                ? Manifests.Parse(row.IsDBNull(1) ? "" : row.GetString(1), BytesIn(row, 2))
                : throw new InvalidDataException("it is missing.");
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException($"event {sequence} of stream {stream} cannot be read: {error.Message}", error);
        }
    }

    private IEnumerable<IMessage> Scan(StreamId stream, int most)
    {
        using DbConnection connection = Open(writing: false);
        using DbCommand command = Command(connection, "SELECT sequence_number, manifest, message FROM journal WHERE persistence_id = @p0 ORDER BY sequence_number LIMIT @p1", $"{stream}", most);
        using DbDataReader rows = command.ExecuteReader();
        for (long sequence = 1; rows.Read(); sequence++)
            yield return EventIn(rows, stream, sequence);
    }
}

/// <summary>One process's right to write a job.</summary>
internal interface IClaim : IDisposable
{
    /// <summary>Takes the claim again if the database dropped it, as it does when it restarts.</summary>
    /// <exception cref="FaultException">Another process has taken it meanwhile.</exception>
    void Renew();
}
