using Rto.Studies.Diagnostics;
using Rto.Testing;

namespace Rto.Studies.Tests.Diagnostics;

internal static class Checked
{
    /// <summary>A study whose section <c>a</c> is this unit, which starts on line 5.</summary>
    public static Study Unit(string unit, string rest = "", params string[] changes) => TestStudy.Of(StudyQueries.Around(unit, rest), changes);

    public static Study Example(string name, params string[] changes) => Study.Load(ExamplePath(name), changes);

    public static string ExamplePath(string name) => Path.Combine(AppContext.BaseDirectory, "examples", $"{name}.yaml");

    public static Findings Check(this Study study)
    {
        Findings findings = new();
        findings.Warnings.AddRange(study.Warnings);
        Checkup.Run(study, findings);
        return findings;
    }

    public static void Says(this string message, params string[] phrases) =>
        Assert.True(phrases.All(phrase => message.Contains(phrase, StringComparison.Ordinal)), $"Not all of [{string.Join(" | ", phrases)}] in: {message}");
}
