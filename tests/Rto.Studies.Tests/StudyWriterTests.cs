using Rto.Equations;
using Rto.Studies.Writing;

namespace Rto.Studies.Tests;

public sealed class StudyWriterTests : IDisposable
{
    private const string Head = "# Mine\nformat: 1\nsections:\n";
    private const string Unit = "parameters: {k: 1, 'c[1:2]': 1}\ninputs: {u: 0}\n";

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    public StudyWriterTests() => File.WriteAllText(In("tank.yaml"), Unit);

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData("a.k", "  a:\n    unit: tank  # ours\n# end\n", "  a:\n    unit: tank  # ours\n    set:\n      k: 2.5\n# end\n")]
    [InlineData("a.k", "  a: {unit: tank}", "  a: {unit: tank, set: {k: 2.5}}")]
    [InlineData("a.k", "  a: {unit: tank, set: { }}", "  a: {unit: tank, set: { k: 2.5}}")]
    [InlineData("a.k", "  a:\n    set:  # none\n    unit: tank\n", "  a:\n    set: {k: 2.5}  # none\n    unit: tank\n")]
    [InlineData("a.k", "  a:\n    set:\n      k: '3'   # größe\n    unit: tank\n",
        "  a:\n    set:\n      k: 2.5   # größe\n    unit: tank\n")]
    [InlineData("a.k", "  a: {unit: tank, set: {k: {value: 3, min: 0}}}", "  a: {unit: tank, set: {k: {value: 2.5, min: 0}}}")]
    [InlineData("a.k", "  a: {unit: tank, set: {k: {min: 0}}}", "  a: {unit: tank, set: {k: {min: 0, value: 2.5}}}")]
    [InlineData("a.k", "  a:\r\n    unit: tank\r\n    description: |\r\n      two\r\n\r\n",
        "  a:\r\n    unit: tank\r\n    description: |\r\n      two\r\n    set:\r\n      k: 2.5\r\n\r\n")]
    [InlineData("a.c[2]", "  a: {unit: tank, set: {c: [4, 5]}}", "  a: {unit: tank, set: {c: [4, 5], 'c[2]': 2.5}}")]
    [InlineData("a[2].k", "  a[1:3]: {unit: tank, set: {k: 2 * i}}", "  a[1:3]: {unit: tank, set: {k: [2, 2.5, 6]}}")]
    [InlineData("a[2].c[1]", "  a[1:3]: {unit: tank}", "  a[1:3]: {unit: tank, set: {'c[1]': [1, 2.5, 1]}}")]
    [InlineData("a[1].k", "  a[1:2]:\n    unit: tank\n    set:\n      k:\n      - 3 # old\n      - 4\n",
        "  a[1:2]:\n    unit: tank\n    set:\n      k:\n      - 2.5 # old\n      - 4\n")]
    [InlineData("a.p.k", "  a: {unit: {parts: {p: {unit: tank}}}, set: {p: {k: 3}}}",
        "  a: {unit: {parts: {p: {unit: tank}}}, set: {p: {k: 2.5}}}")]
    [InlineData("b.k", "  a: &same {unit: tank}\n  b: *same", "  a: &same {unit: tank}\n  b: {<<: *same, set: {k: 2.5}}")]
    public void Only_the_value_changes(string name, string before, string after)
    {
        Write(before, name, "study.yaml");
        Assert.Equal(Head + after, File.ReadAllText(In("study.yaml")));
        Assert.Equal(2, folder.GetFiles().Length);
    }

    [Fact]
    public void A_study_in_another_folder_still_finds_its_units()
    {
        Write("  a: {unit: tank}", "a.k", "out/new.yaml");
        Assert.Equal(Head + "  a: {unit: ../tank.yaml, set: {k: 2.5}}", File.ReadAllText(In("out/new.yaml")));
    }

    [Fact]
    public void Flags_are_written_or_told()
    {
        Assert.Equal(["plant.start=given", "a.k.max=9"],
            Write("  a: {unit: tank}", "a.k", "new.yaml", "a.u=4", "a.k=7", "plant.start=given", "a.k.max=9"));
        Assert.Equal(Head + "  a: {unit: tank, set: {u: 4, k: 2.5}}", File.ReadAllText(In("new.yaml")));
    }

    [Fact]
    public void A_constant_that_sizes_the_plant_is_written_with_its_lists()
    {
        Assert.Empty(Write("  a[1:N]: {unit: tank}\nconstants: {N: 5}", "a[2].k", "new.yaml", "N=2"));
        Assert.Equal(Head + "  a[1:N]: {unit: tank, set: {k: [1, 2.5]}}\nconstants: {N: 2}", File.ReadAllText(In("new.yaml")));
    }

    [Fact]
    public void An_edit_that_would_change_another_section_is_refused()
    {
        const string Shared = "  a: &same {unit: tank}\n  b: *same";
        Assert.Contains("--set \"a.k=2.5\"", Assert.Throws<InputException>(() => Write(Shared, "a.k", "study.yaml")).Cause);
        Assert.Equal(Head + Shared, File.ReadAllText(In("study.yaml")));
    }

    [Fact]
    public void Another_file_is_not_overwritten()
    {
        Assert.Throws<InputException>(() => Write("  a: {unit: tank}", "a.k", "tank.yaml"));
        Assert.Equal(Unit, File.ReadAllText(In("tank.yaml")));
    }

    private string In(string name) => Path.Combine(folder.FullName, name);

    private string[] Write(string sections, string name, string file, params string[] flags)
    {
        File.WriteAllText(In("study.yaml"), Head + sections);
        Study study = Study.Load(In("study.yaml"), flags);
        return StudyWriter.Write(study, [KeyValuePair.Create(study.Model.SlotOf(name)!.Value, 2.5)], In(file));
    }
}
