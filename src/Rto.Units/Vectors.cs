namespace Rto.Units;

/// <summary>Moves numbers between a value vector and a solver's compact one.</summary>
internal static class Vectors
{
    public static bool AreFinite(this ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            if (!double.IsFinite(value))
                return false;
        }
        return true;
    }

    public static void Scatter(this Span<double> values, int[] places, ReadOnlySpan<double> compact)
    {
        for (int i = 0; i < places.Length; i++)
            values[places[i]] = compact[i];
    }

    public static void Gather(this ReadOnlySpan<double> values, int[] places, Span<double> compact)
    {
        for (int i = 0; i < places.Length; i++)
            compact[i] = values[places[i]];
    }

    public static double[] Gather(this ReadOnlySpan<double> values, int[] places)
    {
        double[] compact = new double[places.Length];
        values.Gather(places, compact);
        return compact;
    }
}
