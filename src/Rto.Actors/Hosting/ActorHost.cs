using Akka.Actor;
using Akka.Event;
using Akka.Hosting;
using Akka.Logger.Serilog;
using Akka.Persistence.Sql.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Rto.Actors.Journal;
using Rto.Actors.Wire;

namespace Rto.Actors.Hosting;

/// <summary>A running actor system with our serializer, our journal and Serilog's logger.</summary>
internal sealed class ActorHost : IAsyncDisposable
{
    public const string SystemName = "rto";

    private const string OwnPlugins = """
        akka.persistence.journal.plugin = akka.persistence.journal.grouped
        akka.persistence.snapshot-store.plugin = akka.persistence.snapshot-store.sparing
        """;

    private readonly IHost host;
    private readonly CoordinatedShutdown shutdown;

    private ActorHost(IHost host)
    {
        (this.host, System) = (host, host.Services.GetRequiredService<ActorSystem>());
        shutdown = CoordinatedShutdown.Get(System);
    }

    /// <summary>The settings that every actor system of ours has.</summary>
    public static string Hocon { get; } = $$"""
        akka {
          log-dead-letters = off
          log-dead-letters-during-shutdown = off
          stdout-loglevel = OFF
          stdout-logger-class = "{{typeof(EarlyAndLateLogger).FullName}}, Rto.Actors"
          coordinated-shutdown.run-by-clr-shutdown-hook = off
          actor.serializers {
            json = "{{typeof(RefusingSerializer).FullName}}, Rto.Actors"
            proto = "{{typeof(RefusingNamedTypes).FullName}}, Rto.Actors"
            daemon-create = "{{typeof(RefusingDeployment).FullName}}, Rto.Actors"
            rto = "{{typeof(WireSerializer).FullName}}, Rto.Actors"
          }
          actor.serialization-bindings {
            {{string.Join('\n', Manifests.Types.Select(type => $"\"{type.FullName}, Rto.Actors\" = rto"))}}
          }
          persistence {
            journal.grouped.class = "{{typeof(GroupedJournal).FullName}}, Rto.Actors"
            snapshot-store.sparing.class = "{{typeof(SparingSnapshots).FullName}}, Rto.Actors"
            # The database lets no two writers have one sequence number, so every stored event counts.
            journal.grouped.replay-filter.mode = off
            journal.sql.replay-filter.mode = off
            journal.inmem.replay-filter.mode = off
            # The breakers never open, since each retry waits anyway. One that is half open drops a snapshot's load unanswered,
            # and its actor then waits 30 s.
            journal.grouped.circuit-breaker { call-timeout = 60s, max-failures = 2000000000 }
            journal.sql.circuit-breaker { call-timeout = 60s, max-failures = 2000000000 }
            snapshot-store.sql.circuit-breaker { call-timeout = 60s, max-failures = 2000000000 }
            max-concurrent-recoveries = 8
          }
        }
        """;

    public ActorSystem System { get; }

    public bool IsEnding => shutdown.ShutdownReason is not null;

    public bool HasFailedHandshake => shutdown.ShutdownReason?.GetType().Name == "TlsHandshakeFailureReason";

    /// <summary>Without a store, it can only talk to others.</summary>
    public static async Task<ActorHost> Start(JournalStore? store, Action<AkkaConfigurationBuilder> configure, string name = SystemName)
    {
        // Computations hold some pool threads for each core; mailboxes and the journal must not wait for the pool to grow.
        ThreadPool.GetMinThreads(out int workers, out int ports);
        ThreadPool.SetMinThreads(Math.Max(workers, (3 * Environment.ProcessorCount) + 6), ports);
        IHost host = new HostBuilder().ConfigureServices(services => services
            .AddSingleton<IHostLifetime, CallersLifetime>()
            .AddAkka(name, akka =>
            {
                akka.ConfigureLoggers(loggers =>
                {
                    loggers.ClearLoggers();
                    loggers.LogLevel = Serilog.Log.IsEnabled(Serilog.Events.LogEventLevel.Information) ? LogLevel.InfoLevel : LogLevel.WarningLevel;
                    loggers.AddLogger<SerilogLogger>();
                });
                if (store is not null)
                    akka.WithSqlPersistence(store.DataOptions, autoInitialize: false).AddSetup(new StoreSetup(store)).AddHocon(OwnPlugins, HoconAddMode.Prepend);
                configure(akka);
                akka.AddHocon(Hocon, HoconAddMode.Prepend);
            })).Build();
        await host.StartAsync();
        return new(host);
    }

    public async ValueTask DisposeAsync()
    {
        await host.StopAsync();
        host.Dispose();
    }

    /// <summary>The command decides what Ctrl+C means, not the host.</summary>
    private sealed class CallersLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}

/// <summary>Akka's logger before the usual ones start and after they stop. Its own would write to standard output, which belongs to the command.</summary>
internal sealed class EarlyAndLateLogger : MinimalLogger
{
    protected override void Log(object message) => Serilog.Log.Debug("{Event}", message);
}
