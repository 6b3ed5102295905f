using Rto.Cli;
using Rto.Cli.Commands;
using Spectre.Console.Cli;

CommandApp app = new();
app.Configure(rto =>
{
    rto.SetApplicationName("rto").SetApplicationVersion(typeof(Failure).Assembly.GetName().Version!.ToString(3)).UseStrictParsing().PropagateExceptions();
    rto.AddCommand<CheckCommand>("check").WithDescription("Read a study, count its variables and check its structure.").WithExample("check", "column-reactor");
    rto.AddCommand<SteadyCommand>("steady").WithDescription("Solve the model's steady state at the given inputs.");
    rto.AddCommand<OptimizeCommand>("optimize").WithDescription("Find the model's economic optimum.").WithExample("optimize", "site", "--set", "N=100");
    rto.AddCommand<SimulateCommand>("simulate").WithDescription("Simulate the plant in open loop, without noise, as CSV.");
    rto.AddCommand<RunCommand>("run").WithDescription("Run the closed loop under each strategy, and write a journal and a report.")
        .WithExample("run", "column-reactor", "--seed", "2", "--out", "first");
    rto.AddCommand<ResumeCommand>("resume").WithDescription("Finish a run that was interrupted.");
    rto.AddCommand<ReplayCommand>("replay").WithDescription("Rebuild a run from its journal alone.").WithExample("replay", "first", "--verify");
    rto.AddCommand<ReportCommand>("report").WithDescription("Draw a run's report again from its journal.");
    rto.AddCommand<ExportCommand>("export").WithDescription("Write a run's time series as CSV and its events as JSON Lines.");
    rto.AddCommand<CopyCommand>("copy").WithDescription("Copy a run, as from PostgreSQL, into a new folder with a journal.db.");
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
