using System.Reflection;

namespace Rto.Cli.Tests;

public sealed class ArchitectureTests
{
    private static readonly string[] Layers =
        ["Rto.Numerics", "Rto.Equations", "Rto.Units", "Rto.Data", "Rto.Estimation", "Rto.Coordinator", "Rto.Studies", "Rto.Actors", "Rto.Reports", "Rto.Api", "rto"];

    private static readonly Assembly[] Built =
        [.. Directory.GetDirectories(Path.Combine(Support.Workplace.Repository, "src"), "Rto.*").Select(Path.GetFileName).Select(name => Assembly.Load(name == "Rto.Cli" ? "rto" : name!))];

    [Fact]
    public void Each_project_uses_only_those_before_it() => Assert.All(Built, assembly =>
    {
        Assert.Contains(assembly.GetName().Name, Layers);
        Assert.Empty(Uses(assembly).Intersect(Layers.SkipWhile(layer => layer != assembly.GetName().Name)));
    });

    [Fact]
    public void Only_the_actors_and_the_command_use_Akka() => Assert.Equal(
        ["Rto.Actors"],
        Built.Where(assembly => Uses(assembly).Any(name => name.StartsWith("Akka", StringComparison.Ordinal))).Select(assembly => assembly.GetName().Name).Except(["rto"]));

    [Fact]
    public void Only_the_library_has_public_types() =>
        Assert.Equal(["Rto.Api"], Built.Where(assembly => assembly.GetExportedTypes().Length > 0).Select(assembly => assembly.GetName().Name));

    private static IEnumerable<string> Uses(Assembly assembly) => assembly.GetReferencedAssemblies().Select(name => name.Name!);
}
