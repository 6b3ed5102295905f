using Rto.Cli.Commands;
using Rto.Cli.Printing;
using Spectre.Console.Cli;

namespace Rto.Cli;

/// <summary>The commands, in the order of the help.</summary>
internal static class CommandTable
{
    private static readonly Entry[] All =
    [
        Of<NewCommand>("new", "Write a commented study that runs at once.", "demo"),
        Of<ListCommand>("list", "Show the shipped studies and units."),
        Of<SchemaCommand>("schema", "Print the JSON Schema with which an editor completes and checks keys."),
        Of<CheckCommand>("check", "Read a study, count its variables and check its structure.", "column-reactor"),
        Of<SteadyCommand>("steady", "Solve the model's steady state at the given inputs.", "column-reactor", "--set", "column.alpha=3"),
        Of<OptimizeCommand>("optimize", "Find the model's economic optimum.", "site", "--set", "N=100"),
        Of<SimulateCommand>("simulate", "Simulate the plant in open loop, without noise, as CSV.", "column-reactor", "--until", "300"),
        Of<GainsCommand>("gains", "Print the gains of neighbouring-extremal control, for use in a control system.", "cstr-ne"),
        Of<RunCommand>("run", "Run the closed loop under each strategy, and write a journal and a report.",
            "column-reactor", "--seed", "2", "--out", "first"),
        Of<CompareCommand>("compare", "Run every strategy on the same noise for many seeds, and compare the losses.", "column-reactor", "--seeds", "100"),
        Of<SweepCommand>("sweep", "Compare the strategies at each point of a grid of settings.",
            "column-reactor", "--vary", "strategies.ropa.period=5,10,30,60"),
        Of<ResumeCommand>("resume", "Finish a run, comparison or sweep that was interrupted.", "first"),
        Of<ReplayCommand>("replay", "Rebuild a run from its journal alone.", "first", "--verify"),
        Of<ReportCommand>("report", "Draw a run's report again from its journal."),
        Of<ExportCommand>("export", "Write a run's time series as CSV and its events as JSON Lines.", "first"),
        Of<CopyCommand>("copy", "Copy a run, as from PostgreSQL, into a new folder with a journal.db."),
        Of<DataCommand>("data", "Show how a file of recorded plant data is read.", "week.csv", "--zone", "Europe/Oslo"),
        Of<FitCommand>("fit", "Fit the parameters to recorded data, and test the structure.", "tclab", "--data", "run.csv"),
        Of<AdviseCommand>("advise", "Find a record's steady periods and noise, and recommend estimators, detectors and a period.",
            "plant.yaml", "--data", "week.csv"),
        Of<ReconcileCommand>("reconcile", "Make recorded data agree with the model's balances, and name a biased sensor.",
            "plant.yaml", "--data", "week.csv"),
        Of<PredictCommand>("predict", "Say where the signals of a recorded transient will settle.", "--data", "step.csv"),
        Of<NodeCommand>("node", "Be a member of a cluster until stopped.", "--port", "4053", "--journal", "postgresql://rto@localhost/rto"),
        Of<StatusCommand>("status", "Show a cluster's members, where its sections are, and how far behind each is.", "--cluster", "127.0.0.1:4053"),
        Of<CertsCommand>("certs", "Make the certificates for a cluster's mutual TLS."),
    ];

    public static Task<int> Run(string[] args, CancellationToken cancel)
    {
        CommandApp app = new();
        app.Configure(rto =>
        {
            rto.SetApplicationName("rto").SetApplicationVersion(typeof(Failure).Assembly.GetName().Version!.ToString(3)).UseStrictParsing().PropagateExceptions();
            rto.ConfigureConsole(new LateConsole());
            // Each command costs time at the start. Without a known one all are needed, for the help and its suggestions.
            foreach (Entry entry in Array.Find(All, entry => args is [string name, ..] && entry.Name == name) is { } named ? [named] : All)
                entry.Add(rto);
        });
        return app.RunAsync(args, cancel);
    }

    private static Entry Of<T>(string name, string description, params string[] example)
        where T : class, ICommand => new(name, rto =>
        {
            ICommandConfigurator command = rto.AddCommand<T>(name).WithDescription(description);
            if (example.Length > 0)
                command.WithExample([name, .. example]);
        });

    private sealed record Entry(string Name, Action<IConfigurator> Add);
}
