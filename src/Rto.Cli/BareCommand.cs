using Rto.Cli.Commands;

namespace Rto.Cli;

/// <summary>
/// A quick command on a study, with no flag but perhaps <c>--json</c>. There is nothing to parse, and setting up the parser would be
/// about a tenth of its time.
/// </summary>
internal static class BareCommand
{
    /// <summary>Null for any other arguments.</summary>
    public static Task<int>? Run(string[] args, CancellationToken cancel)
    {
        if (args is not ([_, _] or [_, _, "--json"]) || args[1] is "" or ['-', ..])
            return null;
        (string study, bool json) = (args[1], args.Length == 3);
        return args[0] switch
        {
            "check" => new CheckCommand().Execute(new() { Study = study, Json = json }, cancel),
            "steady" => new SteadyCommand().Execute(new() { Study = study, Json = json }, cancel),
            "optimize" => new OptimizeCommand().Execute(new() { Study = study, Json = json }, cancel),
            _ => null,
        };
    }
}
