namespace Rto.Numerics.Optimization;

/// <summary>Plain loops: sums are taken in one order, so results do not depend on the processor's vector width.</summary>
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
        double largest = 0;
        foreach (double value in a)
        {
            if (double.IsNaN(value))
                return value;
            if (Math.Abs(value) > largest)
                largest = Math.Abs(value);
        }
        return largest;
    }

    public static bool AreFinite(ReadOnlySpan<double> a) => double.IsFinite(Largest(a));
}
