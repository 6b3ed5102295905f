using Rto.Numerics.Optimization.Ipopt;

namespace Rto.Testing;

/// <summary>
/// A test that needs something installed is skipped where that is missing. With RTO_REQUIRE_EXTERNAL set, as in CI,
/// it runs anyway and fails, so that a broken installation cannot pass unseen.
/// </summary>
internal static class External
{
    public static string? SkipUnless(bool isThere, string reason) => isThere || !string.IsNullOrEmpty(Environment.GetEnvironmentVariable("RTO_REQUIRE_EXTERNAL")) ? null : reason;

    /// <summary>A program's path. Debian keeps PostgreSQL's server programs off the PATH.</summary>
    public static string? Find(string program) => (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        .Concat(Directory.Exists("/usr/lib/postgresql") ? Directory.GetDirectories("/usr/lib/postgresql").OrderDescending().Select(version => Path.Combine(version, "bin")) : [])
        .Select(folder => Path.Combine(folder, program)).FirstOrDefault(File.Exists);
}

/// <summary>A test that needs Unix signals, and these programs.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class UnixFactAttribute : FactAttribute
{
    public UnixFactAttribute(params string[] programs)
    {
        Programs = programs;
        string[] missing = [.. programs.Where(program => External.Find(program) is null)];
        Skip = OperatingSystem.IsWindows() ? "It needs Unix signals." : External.SkipUnless(missing.Length == 0, $"Not installed: {string.Join(", ", missing)}.");
    }

    public string[] Programs { get; }
}

/// <summary>A test that needs Ipopt.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class IpoptFactAttribute : FactAttribute
{
    public IpoptFactAttribute() => Skip = External.SkipUnless(IpoptLibrary.Installed is not null, IpoptLibrary.Absence);
}
