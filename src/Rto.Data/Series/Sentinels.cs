namespace Rto.Data.Series;

/// <summary>Numbers that loggers write when they have none.</summary>
internal static class Sentinels
{
    /// <summary>No plant measures this much. The largest single-precision number and the overflow marks of instruments lie above it.</summary>
    private const double Absurd = 1e29;

    private static readonly double[] Customary =
        [999.25, 9999, 9999.9, 9999.99, 99999, 999999, 9999999, 99999999, 999999999, 32767, 32768, 65535, 2147483647, 2147483648, 4294967295, 1e10, 1e20];

    /// <summary>A customary mark counts only as the tag's extreme, with no other value half as far out: a speed may well be 9999.</summary>
    public static void Remove(Column values, ImmutableArray<double> given, Func<double, double> missing)
    {
        double least = double.PositiveInfinity, most = double.NegativeInfinity;
        for (int k = 0; k < values.Count; k++)
        {
            double value = values[k];
            if (Math.Abs(value) >= Absurd || (!given.IsEmpty && !double.IsNaN(value) && given.Contains(value)))
                values[k] = missing(value);
            else
                (least, most) = (value < least ? value : least, value > most ? value : most);
        }
        foreach (double extreme in (double[])[least, most])
        {
            if (!Customary.Contains(Math.Abs(extreme)) && extreme is not (-999 or -999.9))
                continue;
            if (values.Any(value => value != extreme && value / extreme > 0.5) || (least == most && extreme > 0))
                continue;
            for (int k = 0; k < values.Count; k++)
                values[k] = values[k] == extreme ? missing(extreme) : values[k];
            Remove(values, [], missing);
            return;
        }
    }
}
