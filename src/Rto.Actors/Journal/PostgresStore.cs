using System.Data.Common;
using LinqToDB;
using Npgsql;
using Rto.Actors.Wire;
using Rto.Equations;

namespace Rto.Actors.Journal;

/// <summary>A journal in a PostgreSQL database, which many nodes and many jobs can share.</summary>
internal sealed class PostgresStore : JournalStore
{
    private const string NodeName = "rto node";

    private readonly NpgsqlConnectionStringBuilder settings;

    /// <param name="connection">Npgsql's <c>Host=...;Database=...</c>, or <c>postgresql://user@host:port/database</c>. The password may come from PGPASSWORD.</param>
    /// <param name="at">Where the text came from. A message never repeats the text itself.</param>
    public PostgresStore(string connection, SourcePosition at)
    {
        try
        {
            settings = connection.Contains("://", StringComparison.Ordinal) ? FromUrl(new(connection)) : new(connection);
        }
        catch (Exception error) when (error is ArgumentException or FormatException or KeyNotFoundException or InvalidCastException or OverflowException)
        {
            settings = [];
        }
        if (string.IsNullOrEmpty(settings.Host))
            throw new InputException(at, "this is not a PostgreSQL connection. Write Host=...;Port=...;Username=...;Database=... or postgresql://user@host:port/database.");
        bool IsGiven(string key) => settings.ShouldSerialize(key);
        // Without this the driver looks for Kerberos at each connection, and says so on standard error.
        if (!IsGiven("GSS Encryption Mode"))
            settings.GssEncryptionMode = GssEncryptionMode.Disable;
        // A thousand sections that recover at once must queue here, not exhaust the server.
        if (!IsGiven("Maximum Pool Size"))
            settings.MaxPoolSize = 10;
        // A node that freezes inside a transaction would else keep its locks, and block the node that takes over.
        if (!IsGiven("Options"))
            settings.Options = "-c idle_in_transaction_session_timeout=5000";
    }

    public override string Name => $"PostgreSQL database '{settings.Database ?? settings.Username}' at {settings.Host}:{settings.Port}";

    /// <summary>Holds the password. It goes only to the driver and into the environment of this machine's own nodes.</summary>
    public string Secret => settings.ConnectionString;

    /// <summary>The connection without any password, fit to be kept in a file.</summary>
    public string Address => new NpgsqlConnectionStringBuilder(Secret) { Password = null, SslPassword = null }.ConnectionString;

    public override DataOptions DataOptions => new DataOptions().UseConnectionString(ProviderName.PostgreSQL15, Secret);

    public override void Prepare()
    {
        using DbConnection connection = Open(writing: true);
        using DbCommand schema = Command(connection, $"BEGIN; SELECT pg_advisory_xact_lock(7301); {Schema("BIGSERIAL PRIMARY KEY", "BYTEA")} COMMIT;");
        schema.ExecuteNonQuery();
    }

    /// <summary>One statement, so one round trip, and no transaction stays open if this node freezes.</summary>
    public override void Append(IReadOnlyList<JournalRow> rows)
    {
        T[] Column<T>(Func<JournalRow, T> cell) => [.. rows.Select(cell)];
        using DbConnection connection = Open(writing: true);
        Execute(
            connection,
            $"""
            INSERT INTO journal ({Columns}, deleted) SELECT stream, sequence, @p0, message, manifest, @p1, writer, FALSE
            FROM unnest(@p2, @p3, @p4, @p5, @p6) AS stored (stream, sequence, message, manifest, writer)
            """,
            DateTime.UtcNow.Ticks, WireSerializer.Id, Column(row => row.Stream), Column(row => row.Sequence), Column(row => row.Message), Column(row => row.Manifest), Column(row => row.Writer));
    }

    public override IClaim Claim(string job)
    {
        AdvisoryClaim claim = new(new NpgsqlConnectionStringBuilder(Secret) { Pooling = false, Timeout = 3, CommandTimeout = 3 }.ConnectionString, job);
        claim.Take();
        return claim;
    }

    /// <summary>Marks this process's connections as those of a long-lived node.</summary>
    public void IdentifyAsNode() => settings.ApplicationName = NodeName;

    public bool HasNodes()
    {
        using DbConnection connection = Open(writing: false);
        return Execute(connection, "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND application_name = @p0", NodeName) is not null;
    }

    /// <summary>How long ago a job's last event was stored, by the clock of whoever wrote it.</summary>
    public TimeSpan QuietFor(string job)
    {
        using DbConnection connection = Open(writing: false);
        long last = Execute(connection, "SELECT max(created) FROM journal WHERE persistence_id = @p0 OR persistence_id LIKE @p1", job, job + ".%") as long? ?? 0;
        return DateTime.UtcNow - new DateTime(last, DateTimeKind.Utc);
    }

    public override void Dispose() => NpgsqlConnection.ClearPool(new(Secret));

    protected override DbConnection Open(bool writing)
    {
        NpgsqlConnection connection = new(Secret);
        connection.Open();
        try
        {
            Execute(connection, "SELECT 1");
        }
        catch (NpgsqlException)
        {
            // The pool's connections date from before a restart of the server.
            NpgsqlConnection.ClearPool(connection);
            connection.Close();
            connection.Open();
        }
        return connection;
    }

    private static NpgsqlConnectionStringBuilder FromUrl(Uri url)
    {
        string[] user = [.. url.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString)];
        NpgsqlConnectionStringBuilder builder = new()
        {
            Host = url.Scheme is "postgres" or "postgresql" ? url.DnsSafeHost : null,
            Port = url.Port > 0 ? url.Port : NpgsqlConnection.DefaultPort,
            Username = user[0] is "" ? null : user[0],
            Password = user.ElementAtOrDefault(1),
            Database = url.AbsolutePath.TrimStart('/') is { Length: > 0 } database ? Uri.UnescapeDataString(database) : null,
        };
        foreach (string[] pair in url.Query.TrimStart('?').Split('&', StringSplitOptions.RemoveEmptyEntries).Select(option => option.Split('=', 2)))
        {
            string value = Uri.UnescapeDataString(pair[^1]);
            builder[pair[0] == "user" ? "Username" : pair[0]] = pair[0] == "sslmode" ? value.Replace("-", "", StringComparison.Ordinal) : value;
        }
        return builder;
    }

    /// <summary>An advisory lock, which the server holds for as long as this connection lasts.</summary>
    private sealed class AdvisoryClaim(string connectionString, string job) : IClaim
    {
        private NpgsqlConnection? connection;

        public void Take()
        {
            connection = new(connectionString);
            connection.Open();
            if (Execute(connection, "SELECT pg_try_advisory_lock(hashtextextended(@p0, 0))", job) is true)
                return;
            Dispose();
            throw Taken($"the run {job}");
        }

        public void Renew()
        {
            try
            {
                if (connection is null)
                    Take();
                else
                    Execute(connection, "SELECT 1");
            }
            catch (NpgsqlException)
            {
                // The server is away. Nobody else can take the claim meanwhile, and the next call tries again.
                Dispose();
            }
        }

        public void Dispose()
        {
            connection?.Dispose();
            connection = null;
        }
    }
}
