using Rto.Numerics.Optimization.Ipopt;
using Rto.Testing;

namespace Rto.Numerics.Tests.Optimization;

/// <summary>A test that needs Ipopt.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class IpoptFactAttribute : FactAttribute
{
    public IpoptFactAttribute() => Skip = External.SkipUnless(IpoptLibrary.Installed is not null, IpoptLibrary.Absence);
}
