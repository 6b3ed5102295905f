using Rto.Estimation.Advice;
using Rto.Numerics.Narx;

namespace Rto.Estimation.Prediction;

/// <summary>One recorded signal at even times, with NaN where it has no value. <paramref name="Declared"/> is the noise that its sensor declares.</summary>
internal sealed record Trace(string Name, string? Unit, double[] Values, Func<double, double>? Declared = null)
{
    /// <summary>The number of rows up to its last value.</summary>
    public int End => Array.FindLastIndex(Values, double.IsFinite) + 1;

    public double Last => End > 0 ? Values[End - 1] : double.NaN;

    /// <summary>True for what is set by hand or by a program: it stands still but for a few jumps, and those are not the steps of a coarse sensor.</summary>
    public bool MovesInSteps => Array.FindAll(Values, double.IsFinite) is var known
        && known.Zip(known.Skip(1)).Count(pair => pair.First != pair.Second) <= Math.Max(1, known.Length / 20) && SignalProfile.Of(known) is null or { Resolution: 0 };

    /// <summary>The row from which it stays at its last level, as far as noise lets that be told.</summary>
    public int LastMove => Array.FindAll(Values, double.IsFinite) is [_, ..] known && Math.Max(MovesInSteps ? 0 : 8 * Noise(0), 0.01 * (known.Max() - known.Min())) is var least
        ? Array.FindLastIndex(Values, value => Math.Abs(value - known[^1]) > least) + 1 : 0;

    /// <summary>How far apart its values lie from this row on.</summary>
    public double Range(int from) => Array.FindAll(Values[from..], double.IsFinite) is [_, ..] known ? known.Max() - known.Min() : 0;

    /// <summary>
    /// The white noise of one reading that would disturb means of the rows from this one on as much as they are disturbed. So it includes slow
    /// wandering and a coarse sensor's steps. It is judged by the means' fourth differences, which a transient hardly touches.
    /// </summary>
    public double Noise(int from)
    {
        double[] known = Array.FindAll(Values[from..], double.IsFinite);
        double Shown(int means)
        {
            int block = Math.Max(1, known.Length / means);
            double[] bends = [.. known.Skip(known.Length % block).Chunk(block).Select(some => some.Average())];
            for (int order = 0; order < 4; order++)
                bends = [.. bends.Zip(bends.Skip(1), (a, b) => b - a)];
            // Of a normal distribution, 68% lie within one standard deviation.
            return bends.Select(Math.Abs).Order().ElementAtOrDefault((int)(0.68 * bends.Length)) * Math.Sqrt(block / 70.0);
        }

        // In few means the transient begins to show, so they may only double what the many show.
        double shown = ((int[])[32, 24, 16]).Aggregate(Shown(64), (most, means) => Math.Clamp(Shown(means), most, 2 * most));
        return Math.Max(shown, Declared?.Invoke(Last) ?? 0);
    }
}

/// <summary>Where one signal will settle, by a model of the rows from <paramref name="From"/> on. Without a <paramref name="Model"/> none could tell.</summary>
internal sealed record Outlook(Trace Signal, ModelKind? Model = null, double Steady = double.NaN, double Deviation = double.NaN, bool IsFirm = false, int From = 0)
{
    /// <summary>The rows show no transient, and the steady value is their mean. A dead time or a slow drift looks the same, so that is never firm.</summary>
    public bool IsAtRest { get; init; }

    /// <summary>The terms of its equation, where they were chosen.</summary>
    public ImmutableArray<string> Terms { get; init; } = [];
}

/// <summary>Says where recorded signals will settle if the inputs stay as they are last.</summary>
internal sealed class RecordedTransient(ForecastSettings settings, (double Amount, bool IsRelative)? tolerance, CancellationToken cancel)
{
    /// <summary>The most points to which a whole record is averaged.</summary>
    private const int Points = 120;
    private const int Replicas = 40;

    /// <summary>The most noise in a firm forecast, as a share of how far the signal has moved. A swing or a wandering counts as noise, and would widen its own test.</summary>
    private const double Clear = 0.1;

    /// <summary>The fewest rows that give a forecast and those that it is compared with.</summary>
    public int FewestRows => settings.Shortest + settings.Hold - 1;

    /// <summary>From the rows after the last move, as the detector does it. The signals share one model; one that gets nothing firm so is tried alone.</summary>
    public Outlook[] SinceMove(Trace[] signals, int from)
    {
        int end = signals.Max(signal => signal.End);
        Trace[] current = [.. signals.Where(signal => signal.End - from >= 0.95 * (end - from))];
        bool canJoin = current.Length > 1 && (settings.Models is [ModelKind.Linear] || settings.CanChoose(current.Length, current.Length));
        Outlook[] joint = canJoin ? Foretell(current, from) : [];
        return [.. signals.Select(signal => Array.Find(joint, outlook => outlook.Signal == signal) is var shared && shared?.IsFirm == true ? shared
            : Foretell([signal], from)[0] is var own && shared?.Model is not null && own is { IsFirm: false, IsAtRest: false } && !(own.Deviation < shared.Deviation) ? shared : own)];
    }

    /// <summary>
    /// By one model of all rows and all moves, with the inputs among its terms. Of the kinds and numbers of lags, that with the least deviation stands.
    /// If none comes to rest, each signal is tried alone.
    /// </summary>
    public Outlook[] Whole(Trace[] signals, Trace[] inputs, int start)
    {
        Trace[] all = [.. signals, .. inputs];
        int rows = signals.Min(signal => signal.End) - start, block = Math.Max((rows + Points - 1) / Points, signals.Max(signal => Every(signal.Values[start..]))), count = rows / block;
        int from = start + rows - (count * block);
        Signals data = new(new double[Math.Max(0, count) * all.Length], all.Length, signals.Length);
        for (int place = 0; place < data.Values.Length; place++)
        {
            // A row holds the inputs that lead to the next one. A gap keeps the value before it.
            (int k, int j) = Math.DivRem(place, all.Length);
            int first = from + ((j < signals.Length ? k : k + 1) * block);
            double[] known = first < from + (count * block) ? Array.FindAll(all[j].Values[first..(first + block)], double.IsFinite) : [all[j].Last];
            data[k, j] = known.Length > 0 ? known.Average() : k > 0 ? data[k - 1, j] : all[j].Values.Skip(from).FirstOrDefault(double.IsFinite);
        }
        Outlook[] By(ModelKind model, int lags)
        {
            Term[][] terms = (settings with { Degree = model == ModelKind.Linear ? 1 : settings.Degree, Lags = lags }).Choose(data, cancel).Terms;
            Extrapolation fit = Extrapolation.Polynomial(data, new double[signals.Length], settings.Fitter, terms, all.Length);
            if (fit.Steady is null || Enumerable.Range(0, signals.Length).Any(j => !Follows(fit.Curve, data, j)))
                return [.. signals.Select(signal => new Outlook(signal))];
            double[]? deviations = Resampler.Deviations(data, fit.Curve, fit.Coefficients, Replicas, fit.Again, run: Math.Max(1, count / 10));
            return [.. signals.Select((signal, j) => new Outlook(signal, model, fit.Steady[j], deviations?[j] ?? double.PositiveInfinity, false, from) { Terms = Spell(terms[j], all) })];
        }

        Outlook[]? best = count < FewestRows ? null : settings.Models.SelectMany(model => Enumerable.Range(1, settings.Lags).Select(lags => By(model, lags)))
            .Where(outlooks => outlooks[0].Model is not null).MinBy(outlooks => outlooks.Sum(outlook => Math.Log(outlook.Deviation)));
        return best ?? [.. signals.Select(signal => signals.Length == 1 ? new(signal) : Whole([signal], inputs, start)[0])];
    }

    /// <summary>True if a simulation leaves at most a quarter of a signal's variance unexplained, beside twice the noise that its second differences show.</summary>
    private static bool Follows(Signals curve, Signals data, int signal)
    {
        double[] y = data.Column(signal);
        double mean = y.Average(), noise = Enumerable.Range(2, y.Length - 2).Sum(k => Math.Pow(y[k] - (2 * y[k - 1]) + y[k - 2], 2)) / 6;
        return curve.Distance(data, signal) <= (0.25 * y.Sum(value => Math.Pow(value - mean, 2))) + (2 * noise) + (1e-18 * mean * mean);
    }

    /// <summary>The usual number of rows from one value to the next.</summary>
    private static int Every(double[] values)
    {
        int[] rows = [.. Enumerable.Range(0, values.Length).Where(row => double.IsFinite(values[row]))];
        return Math.Max(1, rows.Zip(rows.Skip(1), (a, b) => b - a).Order().ElementAtOrDefault((int)(0.9 * (rows.Length - 1))));
    }

    /// <summary>As the key <c>terms</c> of a detector takes them.</summary>
    private static ImmutableArray<string> Spell(Term[] terms, Trace[] signals) => [.. terms.Select(term => term == default ? "1" : string.Join(" * ",
        term.Factors(signals.Length).CountBy(factor => factor).Select(power =>
            (power.Key.Lag == 1 ? signals[power.Key.Signal].Name : $"before({signals[power.Key.Signal].Name}, {power.Key.Lag - 1})") + (power.Value > 1 ? $"^{power.Value}" : ""))))];

    /// <summary>Where no window explains the rows, the plant was moved unseen, and only the later ones are used.</summary>
    private Outlook[] Foretell(Trace[] signals, int from)
    {
        int end = signals.Min(signal => signal.End);
        if (end - from < FewestRows)
            return [.. signals.Select(signal => new Outlook(signal))];
        Output OutputOf(Trace signal, double noise) => new(_ => noise, tolerance, Every(signal.Values[from..]));
        Output[] outputs = [.. signals.Select(signal => OutputOf(signal, signal.Noise(from)))];
        MovingWindow window = new(settings with { Longest = int.MaxValue }, outputs, signals.Length);
        for (int row = from; row < end; row++)
        {
            window.Add([.. signals.Select(signal => signal.Values[row])]);
            if (window.Wait == 0 && row < end - 1 && end - row <= Math.Max((end - from) / 4, 2 * settings.Hold))
                window.Attempt(cancel: cancel);
        }
        Forecast? best = window.Attempt(needsDeviations: true, cancel).MinBy(forecast => (forecast.Doubted is not null, forecast.Deviations.Sum(Math.Log)));
        if (!window.IsExplained && end - from >= 16 * FewestRows)
            return Foretell(signals, end - ((end - from) / 4));
        bool IsFirm(int j) => best is { Doubted: null, IsAtRest: false } && outputs[j].Noise(0) <= Clear * signals[j].Range(from);
        return [.. signals.Select((signal, j) => best is null ? new Outlook(signal) : new(signal, best.Model, best.Values[j], best.Deviations[j], IsFirm(j), end - best.Rows)
        {
            IsAtRest = best.IsAtRest,
            Terms = best is { Model: ModelKind.Nonlinear, IsAtRest: false } ? Spell(window.Terms![j], signals) : [],
        })];
    }
}
