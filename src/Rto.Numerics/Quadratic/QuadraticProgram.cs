using Rto.Numerics.Dense;
using static Rto.Numerics.Dense.SingularValues;

namespace Rto.Numerics.Quadratic;

/// <param name="Solved">False if the limits contradict one another, H is not positive definite, or a number is not finite.</param>
/// <param name="X">The minimizer, if solved.</param>
/// <param name="Multipliers">If solved, λ with H x + g + Aᵀλ = 0: above 0 at an upper limit, below 0 at a lower one.</param>
internal sealed record QpResult(bool Solved, double[] X, double[] Multipliers);

/// <summary>
/// Minimizes ½ xᵀH x + gᵀx subject to lower ≤ A x ≤ upper by the dual active-set method of Goldfarb and Idnani (1983).
/// It starts at the free minimum and brings in one broken limit after another, so it needs no feasible point.
/// </summary>
internal sealed class QuadraticProgram(int size, int limits)
{
    /// <summary>A limit counts as kept if it is broken by no more than this share of the terms in it.</summary>
    private const double Slack = 1e-12;

    private readonly ActiveSet set = new(size);
    private readonly double[] lengths = new double[limits], reach = new double[size], sides = new double[limits];

    /// <summary>The minimizer after a solve, until the next.</summary>
    public double[] X => set.X;

    /// <summary>H and A are row-major. A limit may be infinite, and equal limits make an equation.</summary>
    public static QpResult Solve(
        ReadOnlySpan<double> hessian, ReadOnlySpan<double> gradient, ReadOnlySpan<double> rows, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        int size = gradient.Length;
        if (hessian.Length != size * size || rows.Length != lower.Length * size || upper.Length != lower.Length)
            throw new ArgumentException("The sizes of the matrices do not fit those of the vectors.");
        QuadraticProgram program = new(size, lower.Length);
        bool solved = program.set.Start(hessian, gradient) && program.KeepLimits(rows, lower, upper);
        return new(solved, program.X, solved ? program.set.Multipliers(program.sides) : []);
    }

    /// <summary>Finds the shortest x within the limits, which is the case H = I and g = 0, and allocates nothing. False if there is none.</summary>
    public bool Shortest(ReadOnlySpan<double> rows, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        set.StartAtOrigin();
        return KeepLimits(rows, lower, upper);
    }

    private bool KeepLimits(ReadOnlySpan<double> rows, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        bool sound = true;
        Array.Clear(reach);
        for (int row = 0; sound && row < lower.Length; row++)
        {
            lengths[row] = set.Length(rows.Slice(row * size, size));
            sound = lower[row] <= upper[row] && lower[row] < double.PositiveInfinity && upper[row] > double.NegativeInfinity && double.IsFinite(lengths[row]);
        }
        for (int left = 50 * (size + lower.Length + 1); sound && left > 0 && Array.TrueForAll(set.X, double.IsFinite); left--)
        {
            // Rounding error in x goes with the largest value that it has had.
            for (int i = 0; i < size; i++)
                reach[i] = Math.Max(reach[i], Math.Abs(set.X[i]));
            (int worst, double side, double distance) = (-1, 0, 0);
            for (int row = 0; row < lower.Length; row++)
            {
                ReadOnlySpan<double> a = rows.Slice(row * size, size);
                double value = Dot(a, set.X), excess = Math.Max(lower[row] - value, value - upper[row]);
                if (excess / lengths[row] > distance && excess > Slack * Terms(a, reach) && !set.Holds(row))
                    (worst, side, distance) = (row, value < lower[row] ? 1 : -1, excess / lengths[row]);
            }
            if (worst < 0)
                return true;
            sides[worst] = side;
            sound = set.Enforce(worst, rows.Slice(worst * size, size), side, side > 0 ? lower[worst] : upper[worst]);
        }
        return false;
    }

    private static double Terms(ReadOnlySpan<double> row, double[] reach)
    {
        double sum = 0;
        for (int i = 0; i < row.Length; i++)
            sum += Math.Abs(row[i]) * reach[i];
        return sum;
    }

    /// <summary>
    /// The minimum on the active limits, with their multipliers. For their normals N it keeps J and R such that
    /// J Jᵀ = H⁻¹ and Jᵀ N = [R; 0], with R upper triangular. Both are stored by columns.
    /// </summary>
    private sealed class ActiveSet(int size)
    {
        /// <summary>A normal with less than this share of its length outside the active ones' span depends on them.</summary>
        private const double Dependent = 1e-11;

        private readonly double[] j = new double[size * size], r = new double[size * size], d = new double[size], shift = new double[size];
        private readonly List<int> active = new(size);
        private readonly List<double> multipliers = new(size);

        public double[] X { get; } = new double[size];

        public bool Holds(int row) => active.Contains(row);

        public double[] Multipliers(double[] sides)
        {
            double[] all = new double[sides.Length];
            for (int k = 0; k < active.Count; k++)
                all[active[k]] = -sides[active[k]] * multipliers[k];
            return all;
        }

        public void StartAtOrigin()
        {
            Array.Clear(X);
            Array.Clear(j);
            active.Clear();
            multipliers.Clear();
            for (int k = 0; k < size; k++)
                J(k)[k] = 1;
        }

        /// <summary>J = L⁻ᵀ and x = −J Jᵀ g.</summary>
        public bool Start(ReadOnlySpan<double> hessian, ReadOnlySpan<double> gradient)
        {
            double[] root = r;
            if (!Cholesky.Factor(hessian, size, root))
                return false;
            for (int k = 0; k < size; k++)
            {
                J(k)[k] = 1 / root[(k * size) + k];
                for (int i = 0; i < k; i++)
                    Add(-root[(k * size) + i] / root[(k * size) + k], J(i)[..(i + 1)], J(k));
                Add(-Dot(J(k), gradient), J(k), X);
            }
            return true;
        }

        /// <summary>√(aᵀH⁻¹a), by which distances to limits compare whatever the scale of x.</summary>
        public double Length(ReadOnlySpan<double> row)
        {
            Transform(row, 1);
            return Math.Sqrt(Dot(d, d));
        }

        /// <summary>Moves until side × (a x − limit) = 0, and lets go of each limit whose multiplier falls to 0. False if no move gets there.</summary>
        public bool Enforce(int number, ReadOnlySpan<double> row, double side, double limit)
        {
            for (double multiplier = 0; ;)
            {
                int count = active.Count;
                Transform(row, side);
                double free = Dot(d.AsSpan(count), d.AsSpan(count));
                bool moves = free > Dependent * Dependent * Dot(d, d);
                double full = moves ? side * (limit - Dot(row, X)) / free : double.PositiveInfinity;
                (int blocking, double partial) = Blocking();
                double step = Math.Min(full, partial);
                if (!double.IsFinite(step))
                    return false;
                for (int k = count; moves && k < size; k++)
                    Add(step * d[k], J(k), X);
                for (int k = 0; k < count; k++)
                    multipliers[k] = Math.Max(0, multipliers[k] - (step * shift[k]));
                multiplier += step;
                if (full <= partial)
                {
                    Append(number, multiplier);
                    return true;
                }
                Remove(blocking);
            }
        }

        private static void Add(double factor, ReadOnlySpan<double> vector, Span<double> sum)
        {
            for (int i = 0; i < vector.Length; i++)
                sum[i] += factor * vector[i];
        }

        private Span<double> J(int column) => j.AsSpan(column * size, size);

        private Span<double> R(int column) => r.AsSpan(column * size, size);

        /// <summary>d = Jᵀ n.</summary>
        private void Transform(ReadOnlySpan<double> row, double side)
        {
            for (int k = 0; k < size; k++)
                d[k] = side * Dot(J(k), row);
        }

        /// <summary>The multipliers fall at the rates R⁻¹d. Finds the one that reaches 0 first, and when.</summary>
        private (int Position, double Step) Blocking()
        {
            (int position, double step) = (-1, double.PositiveInfinity);
            d.CopyTo(shift, 0);
            for (int k = active.Count - 1; k >= 0; k--)
            {
                shift[k] /= R(k)[k];
                Add(-shift[k], R(k)[..k], shift);
                if (shift[k] > 0 && multipliers[k] / shift[k] < step)
                    (position, step) = (k, multipliers[k] / shift[k]);
            }
            return (position, step);
        }

        private void Append(int number, double multiplier)
        {
            for (int k = size - 1; k > active.Count; k--)
            {
                if (d[k] == 0)
                    continue;
                double length = double.Hypot(d[k - 1], d[k]);
                RowKernels.Rotate(J(k - 1), J(k), d[k - 1] / length, d[k] / length);
                (d[k - 1], d[k]) = (length, 0);
            }
            d.CopyTo(R(active.Count));
            active.Add(number);
            multipliers.Add(multiplier);
        }

        private void Remove(int position)
        {
            active.RemoveAt(position);
            multipliers.RemoveAt(position);
            r.AsSpan((position + 1) * size, (active.Count - position) * size).CopyTo(r.AsSpan(position * size));
            for (int k = position; k < active.Count; k++)
            {
                double length = double.Hypot(R(k)[k], R(k)[k + 1]), cosine = R(k)[k] / length, sine = R(k)[k + 1] / length;
                for (int column = k; column < active.Count; column++)
                    RowKernels.Rotate(R(column).Slice(k, 1), R(column).Slice(k + 1, 1), cosine, sine);
                RowKernels.Rotate(J(k), J(k + 1), cosine, sine);
            }
        }
    }
}
