using System.Runtime.InteropServices;

namespace Rto.Testing;

/// <summary>
/// A test that needs a native library, and is skipped where that is missing. With RTO_REQUIRE_EXTERNAL set, as in CI,
/// it runs anyway and fails, so that a broken installation cannot pass unseen.
/// </summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class NativeFactAttribute : FactAttribute
{
    public NativeFactAttribute(string library, string debianPackage)
    {
        (Library, DebianPackage) = (library, debianPackage);
        bool isRequired = !string.IsNullOrEmpty(Environment.GetEnvironmentVariable("RTO_REQUIRE_EXTERNAL"));
        if (!isRequired && !NativeLibrary.TryLoad(library, out _))
            Skip = $"{library} cannot be loaded. On Debian it comes with {debianPackage}.";
    }

    public string Library { get; }

    public string DebianPackage { get; }
}
