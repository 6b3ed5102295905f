namespace Rto.Numerics.Narx;

/// <summary>
/// Chooses each output's terms among candidates, by the error of the whole model's simulation. Over N rows that is
/// E = Σⱼ ln Σₖ (yⱼ − ŷⱼ)², and a term is worth its place if it lowers E by 2 ln N / N, and by 0.02 at least.
/// An output always keeps its own last value, as a sampled process has it, and one more term.
/// </summary>
internal sealed class TermSelection(NarxFitter fitter, Signals data, Term[] candidates, CancellationToken cancel = default)
{
    private const int Replicas = 40;

    /// <summary>The half-width of a coefficient's interval, in standard deviations: 99.9% of a normal distribution.</summary>
    private const double Confidence = 3.3;

    private readonly int lags = candidates.Max(term => term.Lag(data.Width));
    private readonly double worth = Math.Max(0.02, 2 * Math.Log(data.Rows) / data.Rows);

    /// <summary>An error below a ten-thousandth of a signal's spread is as good as none.</summary>
    private readonly double[] floors = [.. Enumerable.Range(0, data.Outputs).Select(j =>
    {
        double[] column = data.Column(j);
        double mean = NarxFitter.Centre(column);
        return column.Sum(value => (1e-8 * value * value) + (1e-20 * mean * mean)) + 1e-300;
    })];

    /// <summary>The most terms that the rows can bear, for one output.</summary>
    private int Most => Math.Max(2, (data.Rows - lags) / 2);

    /// <summary>Forward selection with pruning (Piroddi and Spinelli, 2003): add the best term, then drop any that it has made idle, until none is worth adding.</summary>
    public NarxModel Forward()
    {
        NarxModel model = fitter.Fit([.. Enumerable.Range(0, data.Outputs).Select(j => (Term[])[default, Own(j)])], data, lags);
        double cost = Cost(model);
        bool Take(IEnumerable<NarxModel> rivals)
        {
            (NarxModel? best, double least) = rivals.Select(rival => (Model: rival, Cost: Cost(rival))).DefaultIfEmpty().MinBy(rival => rival.Cost);
            if (best is null || !(least < cost - 1e-9))
                return false;
            (model, cost) = (best, least);
            return true;
        }

        IEnumerable<NarxModel> Larger() =>
            from j in Enumerable.Range(0, data.Outputs)
            where model.Terms[j].Length < Most
            from term in candidates.Except(model.Terms[j])
            select fitter.Refit(model, j, [.. model.Terms[j], term], data);
        IEnumerable<NarxModel> Smaller() => Removable(model).Select(place => Without(model, place));
        while (Take(Larger()))
        {
            while (Take(Smaller()))
                cancel.ThrowIfCancellationRequested();
        }
        return model;
    }

    /// <summary>
    /// Bootstrap elimination (Kukreja et al., 1999; one term at a time, as in Cadavid, 2016). It starts from all candidates, or from
    /// <see cref="Forward"/>'s choice where the rows cannot bear them all or they run away. Of the terms whose interval holds 0, the one with the
    /// narrowest goes, unless the simulation suffers; then the next is tried.
    /// </summary>
    public NarxModel Eliminate()
    {
        NarxModel? all = candidates.Length <= Most ? fitter.Fit([.. Enumerable.Repeat(candidates, data.Outputs)], data, lags) : null;
        NarxModel model = all is not null && Cost(all) < double.MaxValue ? all : Forward();
        while (true)
        {
            double cost = Cost(model);
            if (Doubtful(model).Select(place => Without(model, place)).FirstOrDefault(smaller => Cost(smaller) < cost) is not { } next)
                return model;
            model = next;
        }
    }

    private Term Own(int output) => Term.Of(output, 1, data.Width);

    private IEnumerable<(int Output, int Index)> Doubtful(NarxModel model)
    {
        double[]? deviations = Resampler.Deviations(data, model.Simulate(data), (double)model.Size / data.Outputs, Replicas, like =>
            fitter.Fit(model.Terms, like, lags).Coefficients.SelectMany(own => own).ToArray() is var found && Array.TrueForAll(found, double.IsFinite) ? found : null);
        return from place in Removable(model)
               let term = model.Terms[place.Output][place.Index]
               let reach = Confidence * deviations?[model.Terms.Take(place.Output).Sum(terms => terms.Length) + place.Index] ?? double.MaxValue
               let size = Math.Sqrt(Enumerable.Range(lags, data.Rows - lags).Sum(row => Math.Pow(term.At(data.Values, row * data.Width), 2)) / floors[place.Output])
               // Without noise an interval has no width, and a term that adds less than the floor is rounding error.
               where Math.Abs(model.Coefficients[place.Output][place.Index]) <= reach + (1 / size)
               orderby reach * size
               select place;
    }

    private IEnumerable<(int Output, int Index)> Removable(NarxModel model) =>
        from j in Enumerable.Range(0, data.Outputs)
        from i in Enumerable.Range(0, model.Terms[j].Length)
        where model.Terms[j].Length > 2 && model.Terms[j][i] != Own(j)
        select (j, i);

    private NarxModel Without(NarxModel model, (int Output, int Index) place) =>
        fitter.Refit(model, place.Output, [.. model.Terms[place.Output].Where((_, i) => i != place.Index)], data);

    private double Cost(NarxModel model)
    {
        cancel.ThrowIfCancellationRequested();
        Signals run = model.Simulate(data);
        double cost = floors.Select((floor, j) => Math.Log(run.Distance(data, j) + floor)).Sum() + (worth * model.Size);
        return double.IsFinite(cost) ? cost : double.MaxValue;
    }
}
