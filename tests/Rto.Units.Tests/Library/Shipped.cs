using Rto.Studies;
using Rto.Testing;

namespace Rto.Units.Tests.Library;

internal static class Shipped
{
    /// <summary>A study whose one section, <c>a</c>, is a shipped unit. A simulation starts from the states' <c>start</c>.</summary>
    public static Study Unit(string name, FormattableString set) => TestStudy.Of(
        $"format: 1\nsections:\n  a: {{unit: {name}, set: {{{FormattableString.Invariant(set)}}}}}\nplant: {{start: given}}");
}
