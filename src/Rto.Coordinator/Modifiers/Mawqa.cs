using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Strategies;
using Rto.Units;
using Rto.Units.Documents;

namespace Rto.Coordinator.Modifiers;

/// <summary>
/// Modifier adaptation with quadratic approximation (Gao, Wenzel and Engell, 2016). Quadratics through screened past points give the
/// gradients, their covariance bounds the step, and the next point comes from the modified model or from the quadratics themselves,
/// whichever foretold the last one better.
/// </summary>
internal sealed class Mawqa(Stepper stepper, double reach) : ILearner
{
    /// <summary>The best point so far is the first.</summary>
    private readonly List<Observation> history = [];

    /// <summary>For the move under way, the terms that the modified model and the quadratics expect, and the price of each limit. Empty for a probe.</summary>
    private readonly List<double[]> expected = [];
    private int prefersQuadratics, probes;

    private double Near => stepper.Settings.Probe;

    /// <summary>The number of coefficients of a quadratic.</summary>
    private int Needed => (stepper.Now.Count + 1) * (stepper.Now.Count + 2) / 2;

    public static StrategyMethod Read(Options options, StrategyContext context)
    {
        ModifierAdaptation.Plan plan = ModifierAdaptation.Read(options, context, 0.05, ["region"]);
        double reach = options.Number("region", Rule.Positive) is { } given ? Math.Min(given, 1e6) : 3;
        return ModifierAdaptation.Method(plan, stepper => new Mawqa(stepper, reach));
    }

    public Move Next(Observation seen, Mismatch mismatch)
    {
        Record(seen, mismatch);
        Vector<double> centre = history[0].Point;
        Observation[] set = Screen(centre);
        Directions directions = new();
        foreach (Observation other in set)
            directions.Add(other.Point - centre, Near / 4);
        if (probes < stepper.Axes.Length && directions.Missing(stepper.Axes, centre.Count) is { } axis)
        {
            probes++;
            return stepper.Probe(centre, axis, stepper.Model.Shifted(mismatch.Terms));
        }
        (Surface modified, Surface quadratics) = Fit(centre, set);
        bool isFull = set.Length >= Needed;
        Move move = stepper.Optimize(isFull && prefersQuadratics == 1 ? quadratics : modified, centre, stepper.Settings.Step, isFull ? Region(centre, set) : null);
        // A short step may only mean that far points bend the fit, so the farthest is replaced by a near one first.
        Vector<double> farthest = set.MaxBy(other => other.Point.DistanceTo(centre))!.Point - centre;
        if (probes < 2 * Needed && stepper.Axes.Length > 0 && move.To.DistanceTo(centre) < Near && farthest.L2Norm() > 2 * Near)
        {
            probes++;
            history.Remove(set.MaxBy(other => other.Point.DistanceTo(centre))!);
            return stepper.Visit(centre + (1.4 * Near * farthest.Normalize(2)), modified);
        }
        probes = 0;
        if (modified(move.To) is { } byModel && quadratics(move.To) is { } byQuadratics)
            expected.AddRange([[.. byModel.Values], [.. byQuadratics.Values], [.. byModel.Values.Select((_, row) => 2 * Price(byModel, move, row))]]);
        return move;
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(ref prefersQuadratics);
        codec.Move(ref probes);
        codec.MoveRows(expected, stepper.Model.Model.Terms.Rows);
        Observation.Exchange(codec, history, stepper.Model.Model);
    }

    private static double Price(Response terms, Move move, int row) => Math.Max(Stepper.Exchange(terms, row), Math.Abs(move.Result!.Point.Multipliers.ElementAtOrDefault(row)));

    /// <summary>Adds an observation, as the best point if it is better than that or next to it.</summary>
    private void Record(Observation seen, Mismatch mismatch)
    {
        bool isBest = history.Count == 0 || stepper.Axes.Length == 0;
        if (history is [var best, ..] && expected is [var byModel, var byQuadratics, var prices] && stepper.Model.Compare(best)?.Terms is { } before)
        {
            double distance = seen.Point.DistanceTo(best.Point);
            Vector<double> terms = mismatch.Terms.Model + mismatch.Terms.Values;
            double Error(double[] foretold) => Math.Abs(foretold[^1] - terms[^1])
                + Enumerable.Range(0, terms.Count - 1).Where(row => Math.Max(foretold[row], terms[row]) * prices[row] > -Near * prices[^1]).Sum(row => prices[row] * Math.Abs(foretold[row] - terms[row]));
            if (distance > Near / 4)
                prefersQuadratics = Error(byQuadratics) < Error(byModel) ? 1 : 0;
            // The best point is judged under today's disturbances.
            Vector<double> old = (stepper.Model.Terms(best.Point)?.Values ?? before.Model) + before.Values;
            isBest |= distance < Near || stepper.Merit(terms, row => prices[row]) < stepper.Merit(old, row => prices[row]);
            // If the plant has changed, the old points describe another one.
            if (distance < Near / 4 && stepper.Model.Terms(seen.Point) is { } model
                && SteadyGradients.HasChanged(before, mismatch.Terms, row => Near * (model.Slopes.Row(row).L2Norm() + Math.Abs(before.Values[row]))))
            {
                history.Clear();
            }
        }
        expected.Clear();
        history.Insert(isBest ? 0 : 1, seen);
        Observation[] neighbours = [.. history.Where(other => other.Point.DistanceTo(history[0].Point) < Near / 2)];
        if (neighbours.Length > Needed)
            history.Remove(neighbours[^1]);
        history.RemoveRange(Math.Min(history.Count, 4 * Needed), Math.Max(0, history.Count - (4 * Needed)));
    }

    /// <summary>All points next to the centre, and as many others as a quadratic needs: near ones, in directions far apart.</summary>
    private Observation[] Screen(Vector<double> centre)
    {
        List<Observation> distant = [.. history.Where(other => other.Point.DistanceTo(centre) >= Near / 2)], chosen = [];
        Observation[] neighbours = [.. history.Except(distant)];
        double Angle(Observation a, Observation b) => Math.Acos(Math.Clamp((a.Point - centre).Normalize(2) * (b.Point - centre).Normalize(2), -1, 1));
        while (chosen.Count < Needed - 1 && distant.MinBy(other => other.Point.DistanceTo(centre) / (0.1 + chosen.Select(c => Angle(c, other)).DefaultIfEmpty().Min())) is { } next)
        {
            chosen.Add(next);
            distant.Remove(next);
        }
        return [.. neighbours, .. chosen];
    }

    private (Surface Modified, Surface Quadratics) Fit(Vector<double> centre, Observation[] set)
    {
        (Vector<double> Step, Gap Gap, Vector<double> Model)[] known =
        [
            .. from seen in set
               let mismatch = stepper.Model.Compare(seen)
               let model = stepper.Model.Terms(seen.Point)
               where mismatch is not null && model is not null
               select (seen.Point - centre, mismatch.Terms, model.Values),
        ];
        if (known.Length == 0)
            return (stepper.Model.Terms, stepper.Model.Terms);
        (int I, int J)[] pairs = [.. from i in Enumerable.Range(0, centre.Count) from j in Enumerable.Range(0, i + 1) select (i, j)];
        double size = Math.Max(Near, known.Max(k => k.Step.L2Norm()));
        // Near points weigh more. A slight penalty on the coefficients leaves at 0 what the points do not determine, the curvature first.
        Matrix<double> weights = CreateMatrix.DenseOfDiagonalArray([.. known.Select(k => 1 / (1 + Math.Pow(k.Step.L2Norm() / Near, 2)))]);
        Matrix<double> design = weights * CreateMatrix.DenseOfRows(known.Select(k => k.Step / size).Select(s => (IEnumerable<double>)[1, .. s, .. pairs.Select(p => s[p.I] * s[p.J])]));
        double least = weights.Diagonal().Minimum();
        Matrix<double> penalty = CreateMatrix.DenseDiagonal(Needed, Needed, k => least * (k == 0 ? 0 : k <= centre.Count ? 1e-6 : 1e-2));
        Matrix<double> solver = design.Stack(penalty).QR().Solve(weights.Stack(CreateMatrix.Dense<double>(Needed, known.Length)));
        Quadratics Through(IEnumerable<Vector<double>> values)
        {
            Matrix<double> c = (solver * CreateMatrix.DenseOfRowVectors(values)).Transpose();
            Matrix<double> Bend(int row) => CreateMatrix.Dense(centre.Count, centre.Count, (i, j) =>
                (i == j ? 2 : 1) * c[row, 1 + centre.Count + (Math.Max(i, j) * (Math.Max(i, j) + 1) / 2) + Math.Min(i, j)] / (size * size));
            return new(centre, new(c.Column(0) + stepper.Margins(known[0].Gap.Deviations), c.SubMatrix(0, c.RowCount, 1, centre.Count) / size), [.. Enumerable.Range(0, c.RowCount).Select(Bend)]);
        }

        Response modifiers = Through(known.Select(k => k.Gap.Values)).AtCentre;
        return (point => stepper.Model.Terms(point)?.Plus(modifiers.After(point - centre)), Through(known.Select(k => k.Gap.Values + k.Model)).At);
    }

    /// <summary>(u − centre)ᵀ M⁻¹ (u − centre) / γ² − 1 ≤ 0, where M is the covariance of the points, widened so that it cannot collapse.</summary>
    private Quadratics Region(Vector<double> centre, Observation[] set)
    {
        Vector<double> mean = set.Select(seen => seen.Point).Aggregate((sum, next) => sum + next) / set.Length;
        Matrix<double> spread = CreateMatrix.DenseOfRowVectors(set.Select(seen => seen.Point - mean));
        Matrix<double> covariance = (spread.TransposeThisAndMultiply(spread) / (set.Length - 1)) + (Near * Near / 4 * CreateMatrix.DenseIdentity<double>(centre.Count));
        return new(centre, Response.Zero(1, centre.Count) with { Values = CreateVector.Dense(1, -1.0) }, [2 / (reach * reach) * covariance.Inverse()]);
    }
}
