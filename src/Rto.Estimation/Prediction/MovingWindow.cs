using Rto.Numerics.Narx;
using Rto.Units;

namespace Rto.Estimation.Prediction;

/// <summary>Where one model says that the signals will settle.</summary>
/// <param name="Model">The kind of model.</param>
/// <param name="Values">For each signal; NaN for one that only follows the outputs, if it has too few readings or follows them badly.</param>
/// <param name="Deviations">How far each may be off, as a standard deviation.</param>
/// <param name="Rows">The length of the window that it rests on.</param>
/// <param name="IsAtRest">True if the signals were found to be there already.</param>
/// <param name="Doubted">The output that is furthest from its tolerance. Null if the forecast is firm: it has converged, and noise leaves it within that.</param>
internal sealed record Forecast(ModelKind Model, double[] Values, double[] Deviations, int Rows, bool IsAtRest, int? Doubted);

/// <summary>
/// Foretells a steady state from the rows since the plant was last moved (Gao and Engell, 2016; Cadavid, 2016). Each model is fitted to the
/// longest recent window that it can explain, and its forecast is firm once the last few agree. A long window is averaged into a few points,
/// and is tried only once for each of them, so the outcome and the cost hardly depend on the sample time.
/// </summary>
/// <param name="settings">The models and tests.</param>
/// <param name="outputs">The first signals of a row, which make the models and must pass the tests.</param>
/// <param name="width">The number of all signals. The others follow the outputs.</param>
internal sealed class MovingWindow(ForecastSettings settings, Output[] outputs, int width) : IStateful
{
    /// <summary>The most terms for one output that a window's points can bear.</summary>
    public const int MostTerms = Points / 2;

    private const int Points = 24, Replicas = 20;

    /// <summary>The usual tolerance, as a share of how far a signal moves, or of its steady value if that is less.</summary>
    private const double Share = 0.002;

    /// <summary>The least tolerance, as a share of a value: no plant is simulated more exactly.</summary>
    private const double Rounding = 1e-6;

    /// <summary>The share of the rows over which the forecasts must have agreed.</summary>
    private const double Span = 0.15;

    /// <summary>Without noise, the shares of the tolerance by which a model may miss a point, and below which it looks for no detail.</summary>
    private const double Slack = 2e-3, Floor = 1e-4;

    private readonly List<double[]> rows = [];

    /// <summary>For each model, its latest forecasts in a row, each followed by its time.</summary>
    private readonly List<double[]>[] latest = [.. settings.Models.Select(_ => new List<double[]>())];
    private readonly int stride = outputs.Max(output => output.Every), delay = outputs.Max(output => output.Delay);
    private int elapsed, attempted, selected, patience;

    /// <summary>The terms of the nonlinear model: as given, or as last chosen.</summary>
    public Term[][]? Terms { get; private set; } = settings.Terms;

    /// <summary>Whether at the last attempt any model explained a window. It is not part of the state.</summary>
    public bool IsExplained { get; private set; }

    /// <summary>The rows since it was restarted.</summary>
    public int Elapsed => elapsed;

    /// <summary>How many more rows it needs before the next attempt.</summary>
    public int Wait => (int)Math.Clamp(Math.Max((long)Shortest + delay, (long)attempted + Math.Max(1, rows.Count / stride / Points * stride)) - elapsed, 0, int.MaxValue);

    public int Shortest => (int)Math.Min(1e9, Math.Max(settings.Shortest, (long)ForecastSettings.FewestRows * stride));

    /// <summary>Forgets all rows. After a <paramref name="forecast"/> of a transient, noisy signals count as at rest only once they have stood for half as long as that took.</summary>
    public void Restart(Forecast? forecast = null)
    {
        patience = forecast is { IsAtRest: false } ? forecast.Rows : patience;
        (elapsed, attempted, selected) = (0, 0, 0);
        rows.Clear();
        Array.ForEach(latest, forecasts => forecasts.Clear());
    }

    /// <summary>Takes the next row. A reading that comes so many rows late is put where it was taken.</summary>
    public void Add(ReadOnlySpan<double> row, ReadOnlySpan<int> delays = default)
    {
        rows.Add([.. Enumerable.Repeat(double.NaN, width)]);
        elapsed++;
        for (int signal = 0; signal < width; signal++)
        {
            if ((delays.IsEmpty ? 0 : delays[signal]) is var late && late < rows.Count && double.IsFinite(row[signal]))
                rows[^(late + 1)][signal] = row[signal];
        }
        if (rows.Count - delay > Math.Max(settings.Longest, Shortest))
            rows.RemoveAt(0);
    }

    /// <summary>The forecast of each model that has one now.</summary>
    public List<Forecast> Attempt(bool needsDeviations = false, CancellationToken cancel = default)
    {
        (attempted, IsExplained) = (elapsed, false);
        List<Forecast> forecasts = [];
        if (rows.Count - delay < Shortest)
            return forecasts;
        double[] ranges = [.. outputs.Select((_, j) => rows.Max(row => double.IsNaN(row[j]) ? double.MinValue : row[j]) - rows.Min(row => row[j] is var y && double.IsNaN(y) ? double.MaxValue : y))];
        Stretch[] stretches = [.. Lengths().Select(length => Average(length, ranges)).OfType<Stretch>()];
        foreach ((ModelKind model, List<double[]> earlier) in settings.Models.Zip(latest))
        {
            cancel.ThrowIfCancellationRequested();
            Account? account = stretches.Length == 0 ? null : Explain(model, stretches, cancel);
            IsExplained |= account?.Explains == true;
            if (account is not (var stretch, { Steady: { } steady } fit))
            {
                earlier.Clear();
                continue;
            }
            earlier.Add([.. steady, elapsed]);
            bool Spans(int from) => earlier.Count - from >= settings.Hold && elapsed - earlier[from][^1] >= Span * rows.Count;
            while (Spans(1))
                earlier.RemoveAt(0);
            double[] limits = [.. outputs.Select((output, j) => Math.Max(Tolerance(j, steady[j], ranges[j]), output.Noise(steady[j])))];
            double[] deviations = [.. steady.Select((value, j) => earlier.Max(other => Math.Abs(other[j] - value)))];
            bool IsWithin() => limits.Zip(deviations).All(pair => pair.Second <= pair.First);
            bool isAtRest = account.IsAtRest, isNoisy = outputs.Where((output, j) => output.Noise(steady[j]) > 0).Any();
            bool isFirm = Spans(0) && IsWithin() && !(isAtRest && isNoisy && stretch.Rows < Math.Max(2L * Shortest, patience / 2));
            if (isNoisy && (isFirm || needsDeviations))
            {
                double[]? noise = Resampler.Deviations(stretch.Means, fit.Curve, fit.Coefficients, Replicas, fit.Again);
                deviations = [.. deviations.Select((drift, j) => Math.Max(drift, noise?[j] ?? double.PositiveInfinity))];
            }
            int? doubted = isFirm && IsWithin() ? null : Enumerable.Range(0, outputs.Length).MaxBy(j => deviations[j] / limits[j]);
            // Forecasts that agree may still share an error, of about the tolerance.
            for (int j = 0; j < outputs.Length; j++)
                deviations[j] = Math.Max(deviations[j], Tolerance(j, steady[j], ranges[j]) / 2);
            forecasts.Add(new(model, [.. steady.Select((value, j) => j < outputs.Length || account.Carries(j, deviations[j]) ? value : double.NaN)], deviations, stretch.Rows, isAtRest, doubted));
        }
        // If not even the last quarter is one transient, the plant was disturbed within it.
        if (!IsExplained && stretches.Length > 0 && rows.Count - delay >= 8L * Shortest)
            rows.RemoveRange(0, (rows.Count - delay) * 3 / 4);
        return forecasts;
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(ref elapsed);
        codec.Move(ref attempted);
        codec.Move(ref selected);
        codec.Move(ref patience);
        codec.MoveRows(rows, width);
        foreach (List<double[]> forecasts in latest)
            codec.MoveRows(forecasts, width + 1);
        if (settings.Terms is not null)
            return;
        List<double[]> chosen = [.. (Terms ?? []).SelectMany((terms, j) => terms.Select(term => (double[])[j, term.First, term.Second, term.Third]))];
        codec.MoveRows(chosen, 1 + Term.MostFactors);
        Terms = chosen.Count == 0 ? null : [.. chosen.GroupBy(row => row[0], row => new Term((int)row[1], (int)row[2], (int)row[3])).Select(terms => terms.ToArray())];
    }

    private double Tolerance(int output, double value, double range) => Math.Max(
        outputs[output].Tolerance is var (amount, isRelative) ? amount * (isRelative ? Math.Abs(value) : 1) : Share * Math.Min(range, Math.Max(Math.Abs(value), 0.05 * range)), (Rounding * Math.Abs(value)) + 1e-12);

    /// <summary>From all rows down to a quarter of them. In less, noise would hide a slow drift that the older rows show.</summary>
    private IEnumerable<int> Lengths() => ((double[])[1, 0.7, 0.5, 0.35, 0.25]).Select(share => Math.Max(Shortest, (int)(share * (rows.Count - delay)))).Distinct();

    /// <summary>The means of blocks of the last rows. Null if an output has no reading in the first or last of them, or in two in a row.</summary>
    private Stretch? Average(int length, double[] ranges)
    {
        int block = (((length / stride) + Points - 1) / Points) * stride, count = length / block, first = rows.Count - delay - (count * block);
        Signals means = new(new double[count * width], width, outputs.Length);
        int[] readings = new int[width];
        for (int place = 0; place < means.Values.Length; place++)
        {
            (double sum, int found) = (0, 0);
            for (int row = first + (place / width * block), end = row + block; row < end; row++)
            {
                if (rows[row][place % width] is var value && !double.IsNaN(value))
                    (sum, found) = (sum + value, found + 1);
            }
            means.Values[place] = sum / found;
            readings[place % width] += found;
        }
        (double[] noise, double[] misfit) = (new double[outputs.Length], new double[outputs.Length]);
        for (int j = 0; j < outputs.Length; j++)
        {
            for (int k = 0; k < count; k++)
            {
                if (double.IsNaN(means[k, j]) && (k == 0 || k == count - 1 || double.IsNaN(means[k, j] = (means[k - 1, j] + means[k + 1, j]) / 2)))
                    return null;
            }
            double level = Math.Sqrt(means.Column(j).Average(value => value * value)), tolerance = Tolerance(j, level, ranges[j]);
            double own = outputs[j].Noise(level) * Math.Max(outputs[j].Lasting, Math.Sqrt((double)count / readings[j]));
            (noise[j], misfit[j]) = (Math.Max(double.Hypot(own, Floor * tolerance), 1e-8 * level), double.Hypot(own, Slack * tolerance));
        }
        return new(means, count * block, noise, misfit);
    }

    /// <summary>
    /// The longest window that a model explains, or else the shortest. The nonlinear model's terms are chosen anew where they
    /// explain none, but only once each time that the rows double.
    /// </summary>
    private Account Explain(ModelKind model, Stretch[] stretches, CancellationToken cancel)
    {
        static Account First(IEnumerable<Account> accounts, Func<Account, bool> serves)
        {
            Account? last = null;
            return accounts.FirstOrDefault(account => serves(last = account)) ?? last!;
        }

        IEnumerable<Account> linear = stretches.Select(stretch => stretch.Linear ??= new(stretch, Extrapolation.Linear(stretch.Means, stretch.Noise, settings.Fitter)));
        if (model == ModelKind.Linear)
            return First(linear, account => account.Explains);
        // Signals at rest determine no polynomial.
        if (First(linear.Take(3), account => account is { Explains: true, IsAtRest: true }) is { Explains: true, IsAtRest: true } rest)
            return rest;
        Account Polynomial(Term[][] terms) => First(
            stretches.Select(stretch => new Account(stretch, Extrapolation.Polynomial(stretch.Means, stretch.Noise, settings.Fitter, terms, outputs.Length))),
            account => account is { Explains: true, Fit.Steady: not null });
        if (Terms is not null && Polynomial(Terms) is var found && (found.Explains || settings.Terms is not null || elapsed < 2L * selected))
            return found;
        selected = elapsed;
        return Polynomial(Terms = settings.Choose(stretches[0].Means.Leading(outputs.Length), cancel).Terms);
    }

    /// <summary>A window as the models get it. For each output, <paramref name="Noise"/> is that of one mean, and <paramref name="Misfit"/> what a model may miss it by.</summary>
    private sealed record Stretch(Signals Means, int Rows, double[] Noise, double[] Misfit)
    {
        public Account? Linear { get; set; }
    }

    private sealed record Account(Stretch Stretch, Extrapolation Fit)
    {
        public bool IsAtRest => Fit.Coefficients == 1;

        /// <summary>Whether a follower's forecast is known to ten times the usual tolerance, or to twice the scatter of its readings about the curve.</summary>
        public bool Carries(int signal, double deviation)
        {
            (double Mean, double Fitted)[] points = [.. Stretch.Means.Column(signal).Zip(Fit.Curve.Column(signal)).Where(point => !double.IsNaN(point.First))];
            if (points.Length == 0)
                return false;
            double scatter = Math.Sqrt(points.Average(point => Math.Pow(point.Mean - point.Fitted, 2)) * Stretch.Rows / Stretch.Means.Rows);
            return deviation <= Math.Max(2 * scatter, 10 * Share * (points.Max().Mean - points.Min().Mean)) + (Rounding * Math.Abs(points[^1].Mean)) + 1e-12;
        }

        /// <summary>A lenient χ² test of each output: twice the expected sum, and four of its standard deviations.</summary>
        public bool Explains { get; } = Stretch.Means.Rows - Fit.Coefficients is >= 2 and var freedom
            && Stretch.Misfit.Select((misfit, j) => Fit.Curve.Distance(Stretch.Means, j) / (misfit * misfit)).All(sum => sum <= (2 * freedom) + (4 * Math.Sqrt(2 * freedom)));
    }
}
