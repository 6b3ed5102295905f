using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Rto.Numerics.Optimization;

/// <summary>Sums are taken in one order, so results do not depend on the processor's vector width.</summary>
internal static class Vectors
{
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    /// <summary>‖a‖∞, or NaN if an entry is.</summary>
    public static double Largest(ReadOnlySpan<double> a)
    {
        // Without its sign, a number's bits order as its size does, and those of NaN come after infinity's.
        ReadOnlySpan<long> bits = MemoryMarshal.Cast<double, long>(a);
        ReadOnlySpan<Vector<long>> groups = MemoryMarshal.Cast<long, Vector<long>>(bits);
        Vector<long> lanes = Vector<long>.Zero;
        foreach (Vector<long> group in groups)
            lanes = Vector.Max(lanes, group & new Vector<long>(long.MaxValue));
        long largest = 0;
        for (int lane = 0; lane < Vector<long>.Count; lane++)
            largest = Math.Max(largest, lanes[lane]);
        foreach (long rest in bits[(groups.Length * Vector<long>.Count)..])
            largest = Math.Max(largest, rest & long.MaxValue);
        return BitConverter.Int64BitsToDouble(largest);
    }

    /// <summary>For numbers that are not NaN. <see cref="Math.Max(double, double)"/> takes several times as long.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Larger(double a, double b) => a > b ? a : b;

    /// <inheritdoc cref="Larger"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Smaller(double a, double b) => a < b ? a : b;

    /// <summary>largest ← max(largest, amount / unit) for a unit that is not negative, with a division only where it is raised. NaN sticks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Raise(ref double largest, double amount, double unit)
    {
        if (!(amount <= largest * unit) && amount != 0)
            largest = Math.Max(largest, amount / unit);
    }

    public static bool AreFinite(ReadOnlySpan<double> a) => double.IsFinite(Largest(a));
}
