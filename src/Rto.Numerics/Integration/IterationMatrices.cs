using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Rto.Numerics.Dense;
using Rto.Numerics.Sparse;
using static Rto.Numerics.Dense.LaneSpans;

namespace Rto.Numerics.Integration;

/// <summary>
/// The factors of γM/h − J and μM/h − J, into which the Newton matrix of a Radau step splits. Lanes 0 and 1 of a right-hand side go with
/// the first, and lanes 2 and 3 are a complex number for the second. The pivots follow from the pattern: each state's own equation, and
/// a matching of the algebraic ones. A matrix that they do not suit is factored with a search for pivots.
/// </summary>
internal sealed class IterationMatrices
{
    public const int MostTogether = 16;

    private const int GroupsInCache = 768;

    private readonly SparsePattern pattern;
    private readonly int differential;
    private readonly int[] algebraicEntries;
    private readonly double[] negated, terms;
    private readonly PairedLu? planned;

    /// <summary>The algebraic unknown that each algebraic equation is solved for, unless that is its own.</summary>
    private readonly (int[] UnknownOf, LaneArray Buffer)? matched;

    private Searched? searched;
    private bool usesPlan;

    public IterationMatrices(SparsePattern jacobian, int differential)
    {
        int[] diagonal = CompressedRows.Identity(differential);
        this.differential = differential;
        pattern = jacobian with { RowOf = [.. jacobian.RowOf, .. diagonal], ColumnOf = [.. jacobian.ColumnOf, .. diagonal] };
        algebraicEntries = Array.FindAll(CompressedRows.Identity(jacobian.Count), p => jacobian.RowOf[p] >= differential);
        (negated, terms) = (new double[jacobian.Count], new double[jacobian.Rows - differential]);

        int[] unknownOf = Matching.ColumnOfRow(AlgebraicSystem.PatternOf(jacobian, differential, out _)), rowOf = CompressedRows.Identity(jacobian.Rows);
        if (unknownOf.Contains(-1))
            return;
        for (int k = 0; k < unknownOf.Length; k++)
            rowOf[differential + unknownOf[k]] = differential + k;
        if (!unknownOf.SequenceEqual(CompressedRows.Identity(unknownOf.Length)))
            matched = (unknownOf, new(unknownOf.Length));
        if (EliminationPlan.For(pattern with { ColumnOf = Array.ConvertAll(pattern.ColumnOf, column => rowOf[column]) }) is { } plan)
            planned = new(plan, differential);
    }

    /// <summary>How many of some right-hand sides to solve for at once: as many as fit the processor's first cache.</summary>
    public static int Together(int size, int sides) => Math.Clamp(GroupsInCache / Math.Max(size, 1), 1, Math.Min(sides, MostTogether));

    /// <summary>Sets J from one lane. An infinite slope, as of √x at 0, counts as none: the iteration needs only an approximation.</summary>
    [MethodImpl(Hot)]
    public void Load(ReadOnlySpan<Lanes> jacobian, int lane)
    {
        Span<double> entries = negated.AsSpan(0, jacobian.Length);
        for (int p = 0; p < entries.Length; p++)
        {
            double slope = jacobian.At(p).Lane(lane);
            entries[p] = double.IsFinite(slope) ? -slope : 0;
        }
    }

    /// <summary>Whether each algebraic residual in a lane is at the rounding level of its own terms.</summary>
    [MethodImpl(Hot)]
    public bool IsConsistent(ReadOnlySpan<double> y, Span<Lanes> residuals, int lane)
    {
        SumTerms(y);
        for (int k = 0; k < terms.Length; k++)
        {
            if (!(Math.Abs(residuals[differential + k].Lane(lane)) <= 1e-15 * terms[k] && double.IsFinite(terms[k])))
                return false;
        }

        return true;
    }

    /// <summary>
    /// Estimates, in lane 0, how far rounding in the algebraic equations moves each unknown. The rows get irregular weights
    /// so that their effects do not cancel.
    /// </summary>
    public void RoundingError(ReadOnlySpan<double> y, Span<Lanes> error)
    {
        SumTerms(y);
        error.Clear();
        for (int row = differential; row < error.Length; row++)
            error[row].Lane(0) = terms[row - differential] * 4e-16 * (1 + row * 0.6180339887498949 % 1);
        Solve(error);
    }

    [MethodImpl(Hot)]
    public bool Factor(double realShift, Complex complexShift)
    {
        usesPlan = planned is not null && planned.Factor(negated, Vector256.Create(realShift, 0, complexShift.Real, complexShift.Imaginary));
        return usesPlan || (searched ??= new(pattern)).Factor(negated, realShift, complexShift);
    }

    /// <summary>Overwrites right-hand sides, which lie one after another, with the solutions.</summary>
    [MethodImpl(Hot)]
    public void Solve(Span<Lanes> x)
    {
        if (!usesPlan)
        {
            searched!.Solve(x);
            return;
        }

        planned!.Solve(x);
        if (matched is not var (unknownOf, buffer))
            return;
        for (int first = differential; first < x.Length; first += pattern.Rows)
        {
            x.Slice(first, unknownOf.Length).CopyTo(buffer.Span);
            for (int k = 0; k < unknownOf.Length; k++)
                x[first + unknownOf[k]] = buffer.Span[k];
        }
    }

    /// <summary>Σⱼ |∂gᵢ/∂yⱼ yⱼ| for each algebraic equation.</summary>
    private void SumTerms(ReadOnlySpan<double> y)
    {
        for (int k = 0; k < terms.Length; k++)
            terms[k] = 0;
        foreach (int p in algebraicEntries)
            terms[pattern.RowOf[p] - differential] += Math.Abs(negated[p] * y[pattern.ColumnOf[p]]);
    }

    private sealed class Searched
    {
        private readonly LuFactors<double> real;
        private readonly LuFactors<Complex> complex;
        private readonly double[] realValues, realSide, secondSide;
        private readonly Complex[] complexValues, complexSide;

        public Searched(SparsePattern pattern)
        {
            // A pivot of few digits still serves an iteration, whose convergence is tested anyway.
            LuOrdering? ordering = LinearSolver.OrderingFor(pattern);
            (real, complex) = (LuFactors<double>.For(pattern, ordering, cancellation: 0), LuFactors<Complex>.For(pattern, ordering, cancellation: 0));
            (realValues, complexValues) = (new double[pattern.Count], new Complex[pattern.Count]);
            (realSide, secondSide, complexSide) = (new double[pattern.Rows], new double[pattern.Rows], new Complex[pattern.Rows]);
        }

        public bool Factor(ReadOnlySpan<double> entries, double realShift, Complex complexShift)
        {
            for (int p = 0; p < realValues.Length; p++)
                (realValues[p], complexValues[p]) = p < entries.Length ? (entries[p], entries[p]) : (realShift, complexShift);
            return real.Factor(realValues) && complex.Factor(complexValues);
        }

        [MethodImpl(Hot)]
        public void Solve(Span<Lanes> x)
        {
            for (; !x.IsEmpty; x = x[realSide.Length..])
            {
                for (int i = 0; i < realSide.Length; i++)
                    (realSide[i], secondSide[i], complexSide[i]) = (x[i][0], x[i][1], new(x[i][2], x[i][3]));
                real.Solve(realSide);
                if (Array.Exists(secondSide, number => number != 0))
                    real.Solve(secondSide);
                complex.Solve(complexSide);
                for (int i = 0; i < realSide.Length; i++)
                    x[i] = Vector256.Create(realSide[i], secondSide[i], complexSide[i].Real, complexSide[i].Imaginary);
            }
        }
    }
}
