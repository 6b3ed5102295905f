using CsCheck;

namespace Rto.Numerics.Tests.Optimization;

internal static class SeededCases
{
    /// <summary>The same cases in every run. CsCheck's own seed argument fixes only the first.</summary>
    public static IEnumerable<T> Cases<T>(this Gen<T> generator, int count)
    {
        var random = new PCG(1, 1);
        for (int k = 0; k < count; k++)
            yield return generator.Generate(random, null, out _);
    }
}
