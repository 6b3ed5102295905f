using Rto.Cli;
using Rto.Cli.Printing;
using Spectre.Console.Cli;

if (args is ["check" or "steady" or "optimize" or "simulate" or "gains", _, ..])
    Rehearsal.Start();

CommandApp app = new();
app.Configure(rto =>
{
    rto.SetApplicationName("rto").SetApplicationVersion(typeof(Failure).Assembly.GetName().Version!.ToString(3)).UseStrictParsing().PropagateExceptions();
    rto.ConfigureConsole(new LateConsole());
    CommandTable.AddTo(rto, args.Length > 0 ? args[0] : null);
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
