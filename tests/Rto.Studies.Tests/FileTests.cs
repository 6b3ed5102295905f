using System.Text;
using Rto.Equations;
using Rto.Testing;

namespace Rto.Studies.Tests;

public sealed class FileTests : IDisposable
{
    private const string Text = """
        format: 1
        description: >
          Kühler
          bei 20 °C
        sections:
          kühler:
            unit:
              inputs: {u: 2}
              equations: |
                y = (u –
                     5)  # a pasted dash
                z = 2 × y
        """;

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("rto étude ");

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData(65001, false, "\n")]
    [InlineData(65001, true, "\r\n")]
    [InlineData(1200, true, "\r\n")]
    [InlineData(1200, false, "\n")]
    [InlineData(1201, true, "\n")]
    [InlineData(1201, false, "\r")]
    [InlineData(12000, true, "\n")]
    [InlineData(1252, false, "\r\n")]
    public void EveryEncodingGivesTheSameStudyAndLines(int codePage, bool mark, string lineEnd)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        string path = Path.Combine(folder.FullName, "study.yaml");
        Study Load(string text)
        {
            File.WriteAllBytes(path, [.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes(text.ReplaceLineEndings(lineEnd))]);
            return Study.Load(path);
        }

        Assert.Equal("Kühler bei 20 °C", Load(Text).Description);
        Assert.Equal(-6, Load(Text).Steady()["kühler.z"]);
        Assert.Equal(new(path, 12), Assert.Throws<InputException>(() => Load(Text.Replace("× y", "× w"))).At);
    }

    [Fact]
    public void UnitsLieBesideTheFileThatNamesThemAndTravelWithTheStudy()
    {
        Write("lib/valve.yaml", "inputs: {open: 3}");
        Write("lib/skid.yaml", "parts: {v: {unit: valve.yaml}}\nequations: y = 2 * v.open");
        Write("stirred-reactor.yaml", "inputs: {own: 1}");
        Study study = Study.Load(Write("s.yaml", "format: 1\nsections: {a: {unit: lib/skid.yaml}, b: {unit: stirred-reactor}, c: {unit: binary-column}}"));
        foreach (FileInfo file in folder.GetFiles("*", SearchOption.AllDirectories))
            file.Delete();

        Dictionary<string, double> values = Study.Load(study.Source, "a.v.open=4").Steady();

        Assert.Equal((8, 1, 6), (values["a.y"], values["b.own"], values["c.alpha"]));
    }

    [Fact]
    public void AStudyNamedAfterAShippedUnitStillFindsThatUnit() =>
        Assert.Equal(1.827, Study.Load(Write("williams-otto.yaml", "format: 1\nsections: {r: {unit: williams-otto}}")).Steady()["r.FA"]);

    [Theory]
    [InlineData("states: {x: 1}\nequations: |\n  der(x) = y", 3, "unknown name 'y'")]
    [InlineData("description: loop\nparts: {again: {unit: unit.yaml}}", 2, "a part of itself")]
    public void AFaultInAUnitNamesThatFile(string unit, int line, string cause)
    {
        string path = Write("unit.yaml", unit);

        InputException error = Assert.Throws<InputException>(() => Study.Load(Write("s.yaml", "format: 1\nsections: {a: {unit: unit.yaml}}")));

        Assert.Equal(new(path, line), error.At);
        Assert.Contains(cause, error.Cause);
    }

    [Fact]
    public void AMissingStudyListsTheShippedOnes()
    {
        Assert.Contains("column-reactor", Assert.Throws<InputException>(() => Study.Load("no-such-study")).Cause);
        Assert.Contains("a folder", Assert.Throws<InputException>(() => Study.Load(folder.FullName)).Cause);
    }

    [Fact]
    public void AnchorsAndMergesWork()
    {
        Study study = TestStudy.Of("format: 1\nsections:\n  a: &first {unit: stirred-reactor, set: {k1: 1}}\n  b: {<<: *first, set: {k2: 2}}\n  c: *first");

        Assert.Equal([1, 0.75, 1], "abc".Select(name => study.Steady()[$"{name}.k1"]));
    }

    private string Write(string name, string text)
    {
        FileInfo file = new(Path.Combine(folder.FullName, name));
        file.Directory!.Create();
        File.WriteAllText(file.FullName, text);
        return file.FullName;
    }
}
