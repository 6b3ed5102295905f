using Rto.Coordinator.Optimizing;
using Rto.Numerics.Roots;
using Rto.Numerics.Sparse;
using Rto.Units;
using Rto.Units.Problems;
using Subsystem = Rto.Units.Subsystem;

namespace Rto.Coordinator.Control;

/// <summary>
/// Where a plant settles with its loops closed. That is at the set-points if the inputs' limits allow it.
/// Else it is where the controllers stop moving, with an input at a limit and an error left.
/// </summary>
internal sealed class RestProblem(Subsystem plant, ImmutableArray<ControllerPlan> controllers)
{
    private readonly SteadyProblem steady = new(plant);
    private readonly int[] inputs = plant.Unknowns[plant.FirstLoop..(plant.FirstLoop + plant.Loops.Length)];
    private Standstill? standstill;
    private bool wasSaturated;

    /// <summary>The unknowns in it are the guess before a solve and the answer after it.</summary>
    public double[] Values => steady.Values;

    /// <summary>After a solve that fell short of a set-point, the loops whose input is at a limit.</summary>
    public IEnumerable<ControlLoop> Saturated => plant.Loops.Where((_, k) => wasSaturated && Room(inputs[k]) <= 1);

    /// <summary>Null once solved; else why not, with the guess left as it was.</summary>
    public string? Solve(CancellationToken cancel = default)
    {
        if (inputs.Length == 0)
            return steady.Solve(cancel);
        double[] guess = Values.Gather(plant.Unknowns);
        if (wasSaturated && Stops(guess, cancel))
            return null;
        Values.Scatter(plant.Unknowns, guess);
        string? failure = steady.Solve(cancel);
        wasSaturated = false;
        if (failure is null && inputs.All(place => Room(place) >= -1))
            return null;
        if ((failure is null && Stops(Values.Gather(plant.Unknowns), cancel)) || Stops(guess, cancel))
            return null;
        Values.Scatter(plant.Unknowns, guess);
        return failure ?? "the controllers cannot reach their set-points, and the plant does not come to rest with their inputs at a limit.";
    }

    public void SolveOrThrow(string whose, CancellationToken cancel = default)
    {
        if (Solve(cancel) is { } failure)
            throw SteadyProblem.NoSteadyState(whose, failure);
    }

    /// <summary>How far an input is inside its nearer limit, in tolerances.</summary>
    private double Room(int place)
    {
        (double min, double max) = (plant.Flowsheet.Lower[plant.Slots[place]], plant.Flowsheet.Upper[plant.Slots[place]]);
        return Math.Min((Values[place] - min) / Constraint.ToleranceAt(min), (max - Values[place]) / Constraint.ToleranceAt(max));
    }

    private bool Stops(double[] from, CancellationToken cancel)
    {
        if (!(standstill ??= new(steady, plant, controllers)).Solve(from, cancel))
            return false;
        wasSaturated = inputs.Any(place => Room(place) <= 1);
        return true;
    }

    /// <summary>
    /// The steady equations with each control error replaced by the rate at which its controller would move the input.
    /// Those rows and inputs come first, as derivatives and states, so that the solver can fall back on following them in time.
    /// </summary>
    private sealed class Standstill : INonlinearSystem
    {
        /// <summary>The moves are piecewise linear in errors and inputs, so a small difference gives their slopes exactly.</summary>
        private const double Nudge = 1e-7;

        private readonly SteadyProblem steady;
        private readonly Subsystem plant;
        private readonly RootSolver solver;
        private readonly List<(ControllerPlan Plan, int First, double[] Slopes)> blocks = [];
        private readonly List<Func<double>> entries = [];
        private readonly int[] order;
        private readonly double[] point, rows, inner;

        public Standstill(SteadyProblem steady, Subsystem plant, ImmutableArray<ControllerPlan> controllers)
        {
            (this.steady, this.plant) = (steady, plant);
            (int size, int first, int loops, SparsePattern pattern) = (plant.Unknowns.Length, plant.FirstLoop, plant.Loops.Length, steady.JacobianPattern);
            order = [.. Enumerable.Range(first, loops), .. Enumerable.Range(0, first), .. Enumerable.Range(first + loops, plant.Connected)];
            (point, rows, inner) = (new double[size], new double[size], new double[pattern.Count]);
            int Position(int k) => k < first ? k + loops : k < first + loops ? k - first : k;
            List<int> rowOf = [], columnOf = [];
            void Add(int row, int column, Func<double> value)
            {
                rowOf.Add(Position(row));
                columnOf.Add(Position(column));
                entries.Add(value);
            }

            ILookup<int, int> ofRow = Enumerable.Range(0, pattern.Count).ToLookup(k => pattern.RowOf[k]);
            foreach (int k in order[loops..].SelectMany(row => ofRow[row]))
                Add(pattern.RowOf[k], pattern.ColumnOf[k], () => inner[k]);
            int next = first;
            foreach (ControllerPlan plan in controllers)
            {
                // Row i of the slopes holds those of move i by each error, and then by each input.
                int n = plan.Context.Loops.Length;
                double[] slopes = new double[2 * n * n];
                blocks.Add((plan, next, slopes));
                foreach ((int i, int j) in Enumerable.Range(0, n * n).Select(k => Math.DivRem(k, n)))
                {
                    Add(next + i, next + j, () => slopes[(2 * n * i) + n + j]);
                    foreach (int k in ofRow[next + j])
                        Add(next + i, pattern.ColumnOf[k], () => slopes[(2 * n * i) + j] * inner[k]);
                }
                next += n;
            }
            JacobianPattern = new(size, size, [.. rowOf], [.. columnOf]);
            solver = new(this);
        }

        public SparsePattern JacobianPattern { get; }

        public int Differential => plant.Loops.Length + plant.Differential;

        public bool Solve(double[] from, CancellationToken cancel)
        {
            (double[] lower, double[] upper) = plant.UnknownBounds();
            double[] x = [.. order.Select((k, position) => position < plant.Loops.Length ? Math.Clamp(from[k], lower[k], upper[k]) : from[k])];
            double[] floors = [.. order.Select((k, position) => position >= plant.Loops.Length && lower[k] >= 0 ? 0 : double.NegativeInfinity)];
            bool solved = solver.Solve(x, floors, [], cancel).Status == RootStatus.Converged;
            point.Scatter(order, x);
            for (int k = plant.FirstLoop; k < plant.FirstLoop + plant.Loops.Length; k++)
                point[k] = Math.Clamp(point[k], lower[k], upper[k]);
            steady.Values.Scatter(plant.Unknowns, point);
            return solved;
        }

        public void Residuals(ReadOnlySpan<double> x, Span<double> residuals)
        {
            point.Scatter(order, x);
            steady.Residuals(point, rows);
            foreach ((ControllerPlan plan, int first, _) in blocks)
                Rates(plan, Situation(plan, first)).CopyTo(rows, first);
            rows.Gather(order, residuals);
        }

        public void Jacobian(ReadOnlySpan<double> x, Span<double> values)
        {
            point.Scatter(order, x);
            steady.Residuals(point, rows);
            steady.Jacobian(point, inner);
            foreach ((ControllerPlan plan, int first, double[] slopes) in blocks)
            {
                double[] situation = Situation(plan, first), rates = Rates(plan, situation);
                for (int j = 0; j < situation.Length; j++)
                {
                    ControlLoop loop = plan.Context.Loops[j % rates.Length];
                    double[] nudged = [.. situation];
                    double step = Nudge * Math.Max(Math.Abs(situation[j]), plan.Context.Knowledge.SizeOf(j < rates.Length ? loop.Controlled : loop.Manipulated));
                    nudged[j] += step;
                    foreach ((int i, double rate) in Rates(plan, nudged).Index())
                        slopes[(i * situation.Length) + j] = (rate - rates[i]) / step;
                }
            }
            for (int k = 0; k < entries.Count; k++)
                values[k] = entries[k]();
        }

        private static double[] Rates(ControllerPlan plan, double[] situation) =>
            Array.ConvertAll(plan.Law.MovesAtRest(situation.AsSpan(..(situation.Length / 2)), situation.AsSpan(situation.Length / 2)), move => move / plan.Context.Interval);

        /// <summary>A controller's errors, and then its inputs.</summary>
        private double[] Situation(ControllerPlan plan, int first) => [.. rows.AsSpan(first, plan.Context.Loops.Length), .. point.AsSpan(first, plan.Context.Loops.Length)];
    }
}
