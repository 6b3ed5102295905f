using Rto.Equations.Blocks;
using Rto.Numerics.Roots;
using Rto.Numerics.Sparse;
using Rto.Units.Diagnostics;

namespace Rto.Units.Problems;

/// <summary>The steady state of a subsystem, at the inputs and parameters in <see cref="Values"/>.</summary>
internal sealed class SteadyProblem : INonlinearSystem
{
    private readonly Subsystem subsystem;
    private readonly BlockFunction equations;
    private readonly BlockDerivative jacobian;
    private readonly RootSolver solver;
    private readonly double[] lower, upper, positive, x, guess;

    public SteadyProblem(Subsystem subsystem) : this(subsystem, subsystem.Equations, subsystem.Differential)
    {
        // Of the steady states that the same inputs allow, the one that the controllers hold is meant.
        if (subsystem.Flowsheet.Rest is { } rest)
            Values.Scatter(subsystem.Unknowns, [.. subsystem.Unknowns.Select(place => rest[subsystem.Slots[place]])]);
    }

    private SteadyProblem(Subsystem subsystem, BlockFunction equations, int differential)
    {
        (this.subsystem, this.equations, Differential) = (subsystem, equations, differential);
        Values = subsystem.NewValues();
        jacobian = BlockDerivative.Jacobian(equations, subsystem.Unknowns);
        (lower, upper) = subsystem.UnknownBounds();
        lower.AsSpan(differential..subsystem.Differential).Fill(double.NegativeInfinity);
        upper.AsSpan(differential..subsystem.Differential).Fill(double.PositiveInfinity);
        positive = [.. lower.Select(bound => bound >= 0 ? 0 : double.NegativeInfinity)];
        (x, guess) = (new double[lower.Length], new double[lower.Length]);
        solver = new(this);
    }

    /// <summary>The unknowns in it are the guess before a solve and the answer after it.</summary>
    public double[] Values { get; }

    public SparsePattern JacobianPattern => jacobian.Pattern;

    public int Differential { get; }

    /// <summary>
    /// The problem of a given start instead: each state is at its <c>start</c> and the algebraic equations hold.
    /// They are solved together, since a start may use an input that another unknown feeds.
    /// </summary>
    public static SteadyProblem OfGivenStart(Subsystem subsystem) => new(subsystem, subsystem.StartEquations(), 0);

    /// <summary>Null once solved; else why not, with the guess left as it was.</summary>
    /// <remarks>
    /// Bounds bind the optimizer, not the plant, so a steady state may lie outside them. They still mark the likeliest
    /// root, so the search starts inside them, then keeps only what must not be negative, and then lets go.
    /// A guess outside them that is not the start is an earlier answer, and is followed first.
    /// </remarks>
    public string? Solve(CancellationToken cancel = default)
    {
        Values.Gather(subsystem.Unknowns, guess);
        if (!Inside(guess) && !Starts().SequenceEqual(guess) && Attempt(guess, [], [], cancel).Status == RootStatus.Converged && !x.Where((v, i) => v < positive[i]).Any())
            return null;
        RootResult first = Attempt(guess, lower, upper, cancel);
        if (first.Status == RootStatus.Converged)
            return null;
        double[] best = [.. x], starts = Starts();
        double[] unlimited = [.. upper.Select(_ => double.PositiveInfinity)];
        bool Solves(double[] from, double[] min, double[] max) => Attempt(from, min, max, cancel).Status == RootStatus.Converged;
        if ((!starts.SequenceEqual(guess) && Solves(starts, lower, upper))
            || (!(positive.SequenceEqual(lower) && unlimited.SequenceEqual(upper)) && Solves(guess, positive, unlimited))
            || (positive.Contains(0) && Solves(guess, [], [])))
        {
            return null;
        }
        string cause = Explain(first, best);
        Values.Scatter(subsystem.Unknowns, guess);
        return cause;
    }

    public void SolveOrThrow(string whose, CancellationToken cancel = default)
    {
        if (Solve(cancel) is { } failure)
            throw NoSteadyState(whose, failure);
    }

    public static NoSolutionException NoSteadyState(string whose, string cause) =>
        new($"found no steady state of {whose}: {cause} Check the inputs, or give the unknowns a better 'start'.");

    public void Residuals(ReadOnlySpan<double> x, Span<double> residuals)
    {
        Values.Scatter(subsystem.Unknowns, x);
        equations.Evaluate(Values, residuals);
    }

    public void Jacobian(ReadOnlySpan<double> x, Span<double> values)
    {
        Values.Scatter(subsystem.Unknowns, x);
        jacobian.Evaluate(Values, values);
    }

    private double[] Starts()
    {
        subsystem.SetStarts(Values);
        return Values.Gather(subsystem.Unknowns);
    }

    private bool Inside(double[] point)
    {
        for (int i = 0; i < point.Length; i++)
        {
            if (point[i] < lower[i] || point[i] > upper[i])
                return false;
        }
        return true;
    }

    private RootResult Attempt(double[] from, double[] min, double[] max, CancellationToken cancel)
    {
        from.CopyTo(x, 0);
        RootResult result = solver.Solve(x, min, max, cancel);
        Values.Scatter(subsystem.Unknowns, x);
        return result;
    }

    private bool IsStart(int row) => row >= Differential && row < subsystem.Differential;

    private string Describe(int row) => IsStart(row) ? $"the start of {subsystem.NameAt(subsystem.Unknowns[row])}" : subsystem.DescribeEquation(row);

    private string Explain(RootResult result, double[] best)
    {
        int row = result.WorstEquation;
        if (result.Status == RootStatus.NotANumber)
        {
            Values.Scatter(subsystem.Unknowns, best);
            Undefined undefined = new(subsystem, Values);
            return Undefined.Sentence(Describe(row), result.WorstResidual, IsStart(row) ? undefined.InStart(subsystem.Slots[subsystem.Unknowns[row]]) : undefined.InEquation(row));
        }
        return Differential == subsystem.Differential && DulmageMendelsohn.Of(JacobianPattern) is { IsSquare: false } parts
            ? $"{Describe(row)} stays at {result.WorstResidual:G4}, not 0. {Structure.Describe(subsystem, parts)}"
            : new Stall(subsystem, this, best, Describe).Explain(row, guess, lower, upper);
    }
}
