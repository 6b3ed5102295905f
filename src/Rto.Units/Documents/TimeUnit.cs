using System.Text.RegularExpressions;
using Rto.Equations;
using Rto.Equations.Graphs;

namespace Rto.Units.Documents;

/// <summary>The unit that a study's equations and times are in.</summary>
internal sealed partial record TimeUnit(string Name, double Seconds)
{
    private static readonly TimeUnit[] All = [new("s", 1), new("min", 60), new("h", 3600), new("d", 86400)];

    public static TimeUnit Second => All[0];

    public static TimeUnit Named(string name, SourcePosition at) => Array.Find(All, unit => unit.Name == name)
        ?? throw new InputException(at, $"unknown time unit '{name}'. Choose from: {string.Join(", ", All.Select(unit => unit.Name))}.");

    /// <summary>A time in this unit: a number or expression, or one with its own unit, such as <c>30 s</c>.</summary>
    public double Read(TextEntry entry, Lowering lowering, Bindings? bindings = null) => WithUnit().Match(entry.Text) is { Success: true } match
        ? lowering.Number(new TextEntry(match.Groups["time"].Value, entry.At).Expression, bindings) * Named(match.Groups["unit"].Value, entry.At).Seconds / Seconds
        : lowering.Number(entry.Expression, bindings);

    /// <summary>A plain number and then a word, or an expression, a space and then a word.</summary>
    [GeneratedRegex(@"^(?:(?<time>[-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?)|(?<time>.*[\w.)])\s+)(?<unit>[A-Za-z]+)\s*$")]
    private static partial Regex WithUnit();
}
