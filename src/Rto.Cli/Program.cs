using Rto.Cli;
using Rto.Cli.Commands;
using Spectre.Console.Cli;

CommandApp app = new();
app.Configure(rto =>
{
    rto.SetApplicationName("rto").SetApplicationVersion(typeof(Failure).Assembly.GetName().Version!.ToString(3)).UseStrictParsing().PropagateExceptions();
    rto.AddCommand<NewCommand>("new").WithDescription("Write a commented study that runs at once.").WithExample("new", "demo");
    rto.AddCommand<ListCommand>("list").WithDescription("Show the shipped studies and units.");
    rto.AddCommand<SchemaCommand>("schema").WithDescription("Print the JSON Schema with which an editor completes and checks keys.");
    rto.AddCommand<CheckCommand>("check").WithDescription("Read a study, count its variables and check its structure.").WithExample("check", "column-reactor");
    rto.AddCommand<SteadyCommand>("steady").WithDescription("Solve the model's steady state at the given inputs.")
        .WithExample("steady", "column-reactor", "--set", "column.alpha=3");
    rto.AddCommand<OptimizeCommand>("optimize").WithDescription("Find the model's economic optimum.").WithExample("optimize", "site", "--set", "N=100");
    rto.AddCommand<SimulateCommand>("simulate").WithDescription("Simulate the plant in open loop, without noise, as CSV.")
        .WithExample("simulate", "column-reactor", "--until", "300");
    rto.AddCommand<GainsCommand>("gains").WithDescription("Print the gains of neighbouring-extremal control, for use in a control system.").WithExample("gains", "cstr-ne");
    rto.AddCommand<RunCommand>("run").WithDescription("Run the closed loop under each strategy, and write a journal and a report.")
        .WithExample("run", "column-reactor", "--seed", "2", "--out", "first");
    rto.AddCommand<CompareCommand>("compare").WithDescription("Run every strategy on the same noise for many seeds, and compare the losses.")
        .WithExample("compare", "column-reactor", "--seeds", "100");
    rto.AddCommand<SweepCommand>("sweep").WithDescription("Compare the strategies at each point of a grid of settings.")
        .WithExample("sweep", "column-reactor", "--vary", "strategies.ropa.period=5,10,30,60");
    rto.AddCommand<ResumeCommand>("resume").WithDescription("Finish a run, comparison or sweep that was interrupted.")
        .WithExample("resume", "first");
    rto.AddCommand<ReplayCommand>("replay").WithDescription("Rebuild a run from its journal alone.").WithExample("replay", "first", "--verify");
    rto.AddCommand<ReportCommand>("report").WithDescription("Draw a run's report again from its journal.");
    rto.AddCommand<ExportCommand>("export").WithDescription("Write a run's time series as CSV and its events as JSON Lines.")
        .WithExample("export", "first");
    rto.AddCommand<CopyCommand>("copy").WithDescription("Copy a run, as from PostgreSQL, into a new folder with a journal.db.");
    rto.AddCommand<DataCommand>("data").WithDescription("Show how a file of recorded plant data is read.").WithExample("data", "week.csv", "--zone", "Europe/Oslo");
    rto.AddCommand<FitCommand>("fit").WithDescription("Fit the parameters to recorded data, and test the structure.").WithExample("fit", "tclab", "--data", "run.csv");
    rto.AddCommand<AdviseCommand>("advise").WithDescription("Find a record's steady periods and noise, and recommend estimators, detectors and a period.")
        .WithExample("advise", "plant.yaml", "--data", "week.csv");
    rto.AddCommand<ReconcileCommand>("reconcile").WithDescription("Make recorded data agree with the model's balances, and name a biased sensor.")
        .WithExample("reconcile", "plant.yaml", "--data", "week.csv");
    rto.AddCommand<NodeCommand>("node").WithDescription("Be a member of a cluster until stopped.")
        .WithExample("node", "--port", "4053", "--journal", "postgresql://rto@localhost/rto");
    rto.AddCommand<StatusCommand>("status").WithDescription("Show a cluster's members, where its sections are, and how far behind each is.")
        .WithExample("status", "--cluster", "127.0.0.1:4053");
    rto.AddCommand<CertsCommand>("certs").WithDescription("Make the certificates for a cluster's mutual TLS.");
});

using Interruption interruption = new();
try
{
    return await app.RunAsync(args, interruption.Token);
}
catch (Exception error)
{
    return Failure.Tell(error, json: args.Contains("--json"), verbose: args.Contains("--verbose"));
}
