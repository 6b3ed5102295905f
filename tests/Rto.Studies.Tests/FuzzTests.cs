using System.Text.RegularExpressions;
using Rto.Equations;
using Rto.Units;
using Rto.Units.Problems;

namespace Rto.Studies.Tests;

/// <summary>Whatever is typed, the reader gives a study or a message. RTO_FULL tries many more.</summary>
public sealed partial class FuzzTests
{
    private static readonly int Trials = string.IsNullOrEmpty(Environment.GetEnvironmentVariable("RTO_FULL")) ? 250 : 5000;

    private static readonly string[] Oddities =
    [
        "", "0", "-1", "1e308", "1e999", "-1e-320", "0.5", "2147483648", "3e9", ".nan", "0/0", "null", "~", "[]", "{}", "[[1]]", "{a: 1}", "''", "\"", "(", ")", "[", "]", "{", "}",
        ":", ",", ".", "..", "&a", "*a", "<<", "!!set", "|", ">", "?", "#", "%", "\t", "\n", "\0", "é", "\ud83d\ude00", "−", "i", "t", "pi", "der", "der(", "sum(", "for", "in", "if(", "not",
        "^", "**", "=", "==", "<=", "1:0", "1:1e9", "x[0]", "x[1,1]", "x[0.5]", "x[1:2]", "a.b.c", "3 h", "50%",
    ];

    public static TheoryData<string> Shipped => [.. Starters.Studies.Select(study => study.Name)];

    [Theory]
    [MemberData(nameof(Shipped))]
    public void A_damaged_study_or_unit_is_read_or_refused(string name)
    {
        StudySource source = Study.Load(name).Source;
        (string[] files, Random random, int refused) = ([.. source.Files.Keys], new(name.Length), 0);
        for (int trial = 0; trial < Trials; trial++)
        {
            string file = files[random.Next(files.Length)], text = Damaged(source.Files[file], random);
            refused += IsRefused(() => Study.Load(source with { Files = source.Files.SetItem(file, text) }), text) ? 1 : 0;
        }
        Assert.InRange(refused, Trials / 10, Trials - 1);
    }

    [Fact]
    public void Any_string_of_tokens_is_an_equation_or_is_refused()
    {
        string[] tokens = [.. Oddities.Where(token => !token.Contains('\n')), "x", "x", "y[2]", "+", "+", "-", "*", "/", "1", "2", "exp(", "min(", "j", " "];
        (Random random, int refused) = (new(1), 0);
        for (int trial = 0; trial < 8 * Trials; trial++)
        {
            string line = string.Join(' ', random.GetItems(tokens, random.Next(1, 6)));
            string text = $"format: 1\nsections:\n  a:\n    unit:\n      inputs: {{'y[1:3]': 1}}\n      states: {{x: 1}}\n      equations: |\n        der(x) = {line}\n";
            refused += IsRefused(() => Study.Load(StudySource.OfText(text)), text) ? 1 : 0;
        }
        Assert.InRange(refused, Trials, (8 * Trials) - 1);
    }

    private static bool IsRefused(Func<Study> load, string text)
    {
        try
        {
            Study study = load();
            Structure.RequireIndexOne(study.WholeModel);
            _ = study.Economics is null ? null : study.EconomicModel;
            return false;
        }
        catch (Exception error) when (error is InputException or NoSolutionException)
        {
            return true;
        }
        catch (Exception error)
        {
            throw new InvalidOperationException($"This text broke the reader:\n{text}", error);
        }
    }

    private static string Damaged(string text, Random random)
    {
        for (int changes = random.Next(1, 3); changes > 0; changes--)
        {
            Match[] tokens = [.. Token().Matches(text).Where(token => !token.Value.StartsWith('#'))];
            Match hit = tokens[random.Next(tokens.Length)];
            string other = random.Next(3) == 0 ? tokens[random.Next(tokens.Length)].Value : Oddities[random.Next(Oddities.Length)];
            text = text[..hit.Index] + (random.Next(5) == 0 ? hit.Value + other : other) + text[(hit.Index + hit.Length)..];
        }
        return text;
    }

    [GeneratedRegex(@"#.*|\d[\d.]*(e-?\d+)?|\w+|\S")]
    private static partial Regex Token();
}
