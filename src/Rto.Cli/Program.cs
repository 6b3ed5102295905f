using Rto.Cli;

if (args is ["check" or "steady" or "optimize" or "simulate" or "gains", _, ..])
    Rehearsal.Start();

using Interruption interruption = new();
try
{
    return await (BareCommand.Run(args, interruption.Token) ?? CommandTable.Run(args, interruption.Token));
}
catch (Exception error)
{
    return Failure.Tell(error, json: args.Contains("--json"), verbose: args.Contains("--verbose"));
}
