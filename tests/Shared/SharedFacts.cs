namespace Rto.Testing;

/// <summary>The folder <c>shared</c> beside the repository, which holds recorded data that the project may not ship.</summary>
internal static class SharedFolder
{
    private static readonly string? Root = Find();

    /// <summary>Why a test that needs the folder is skipped; null if it is there.</summary>
    public static string? Absence => Root is null ? "The recorded data sets are not in ../shared/data, beside the repository." : null;

    public static string Data(string path) => Path.Combine(Root ?? throw new DirectoryNotFoundException(Absence), "data", path);

    private static string? Find()
    {
        DirectoryInfo? folder = new(AppContext.BaseDirectory);
        while (folder is not null && !File.Exists(Path.Combine(folder.FullName, "Rto.sln")))
            folder = folder.Parent;
        string? shared = folder?.Parent is { } parent ? Path.Combine(parent.FullName, "shared") : null;
        return shared is not null && Directory.Exists(Path.Combine(shared, "data")) ? shared : null;
    }
}

/// <summary>A test that reads <see cref="SharedFolder"/>, and is skipped where that is missing.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class SharedFactAttribute : FactAttribute
{
    public SharedFactAttribute() => Skip = SharedFolder.Absence;
}

[AttributeUsage(AttributeTargets.Method)]
internal sealed class SharedTheoryAttribute : TheoryAttribute
{
    public SharedTheoryAttribute() => Skip = SharedFolder.Absence;
}
