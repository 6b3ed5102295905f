namespace Rto.Numerics.Narx;

/// <summary>
/// A product of up to three earlier values of the signals; the default is the constant 1. Each factor is how many places before the
/// present row it stands in <see cref="Signals.Values"/>, the furthest first, or 0 for none.
/// </summary>
internal readonly record struct Term(int First, int Second, int Third)
{
    public const int MostFactors = 3;

    public int[] Places => First == 0 ? [] : Second == 0 ? [First] : Third == 0 ? [First, Second] : [First, Second, Third];

    /// <summary>One signal, so many rows ago, among signals of this width.</summary>
    public static Term Of(int signal, int lag, int width) => new((lag * width) - signal, 0, 0);

    /// <summary>Every term up to a degree, the lower degrees first.</summary>
    public static Term[] All(int width, int lags, int degree)
    {
        Term[] single = [.. from lag in Enumerable.Range(1, lags) from signal in Enumerable.Range(0, width) select Of(signal, lag, width)];
        Term[] all = [default];
        for (int power = 0; power < degree; power++)
            all = [.. all.Union(all.SelectMany(term => single.Select(term.Times)))];
        return all;
    }

    public Term Times(Term other)
    {
        int[] places = [.. Places.Concat(other.Places).OrderDescending(), 0, 0, 0];
        return places.Length <= 2 * MostFactors ? new(places[0], places[1], places[2]) : throw new ArgumentOutOfRangeException(nameof(other));
    }

    public int Lag(int width) => (First + width - 1) / width;

    public IEnumerable<(int Signal, int Lag)> Factors(int width) => Places.Select(place => ((width - (place % width)) % width, (place + width - 1) / width));

    /// <summary>Its value for the row that starts at this place.</summary>
    public double At(double[] values, int row) =>
        First == 0 ? 1 : Second == 0 ? values[row - First] : values[row - First] * values[row - Second] * (Third == 0 ? 1 : values[row - Third]);
}
