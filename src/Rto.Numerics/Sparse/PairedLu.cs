using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Rto.Numerics.Dense;
using static Rto.Numerics.Dense.LaneSpans;

namespace Rto.Numerics.Sparse;

/// <summary>
/// The factors of two matrices A + σM at once, for two complex shifts σ and M = diag(I, 0), by a fixed <see cref="EliminationPlan"/>.
/// A group of lanes holds two complex numbers, one for each matrix, with the real part first.
/// </summary>
/// <param name="shifted">The size of the I in M.</param>
internal sealed class PairedLu(EliminationPlan plan, int shifted)
{
    /// <summary>A pivot too small for its column shows as growth of a later one, and costs as many digits. This is the square of 10⁶.</summary>
    private const double MostGrowth = 1e12;

    private readonly LaneArray factors = new(plan.PlaceStart[^1]), inversePivots = new(plan.RowAt.Length);

    /// <summary>Takes A as the first entries of the plan's pattern. False if these pivots will not do.</summary>
    [MethodImpl(Hot)]
    public bool Factor(ReadOnlySpan<double> entries, in Lanes shifts)
    {
        Span<Lanes> a = factors.Span, inverses = inversePivots.Span;
        ReadOnlySpan<int> rowAt = plan.RowAt, placeStart = plan.PlaceStart, updateStart = plan.UpdateStart, placeOf = plan.PlaceOf.AsSpan(0, entries.Length);
        ReadOnlySpan<Update> updates = plan.Elimination;
        Lanes sound = Lanes.AllBitsSet, realParts = Vector256.Create(-1L, 0, -1, 0).AsDouble();
        a.Zero();
        for (int p = 0; p < entries.Length; p++)
            a.At(placeOf[p]) += Vector256.Create(entries[p]) & realParts;

        for (int k = 0, u = 0, place = 0; k < rowAt.Length; k++)
        {
            ref Lanes pivot = ref a.At(place++);
            Lanes before = pivot = rowAt[k] < shifted ? pivot + shifts : pivot;
            for (int end = updateStart.At(k + 1); u < end; u++)
            {
                ref Update update = ref updates.At(u);
                a.At(update.Target) -= new Multiplier(a.At(update.Factor)).Times(a.At(update.Source));
            }

            Lanes square = SquaredModulus(pivot);
            sound &= Vector256.LessThanOrEqual(square, SquaredModulus(before) * MostGrowth)
                & Vector256.GreaterThan(square, Vector256.Create(1e-290)) & Vector256.LessThan(square, Vector256.Create(1e290));
            Multiplier inverse = new(inverses.At(rowAt[k]) = (pivot ^ Vector256.Create(0.0, -0.0, 0.0, -0.0)) / square);
            for (int end = placeStart.At(k + 1); place < end; place++)
                a.At(place) = inverse.Times(a.At(place));
        }

        return sound.ExtractMostSignificantBits() == 0b1111;
    }

    /// <summary>Overwrites right-hand sides, which lie one after another, with the solutions.</summary>
    [MethodImpl(Hot)]
    public void Solve(Span<Lanes> x)
    {
        ReadOnlySpan<Lanes> a = factors.Span, inverses = inversePivots.Span;
        int size = inverses.Length, last = x.Length - size;
        for (int first = 0; first <= last; first += size)
        {
            for (int i = 0; i < inverses.Length; i++)
                x.At(first + i) = new Multiplier(inverses[i]).Times(x.At(first + i));
        }

        if (last == 0)
        {
            foreach (ref readonly Update update in plan.Substitution.AsSpan())
                x.At(update.Target) -= new Multiplier(a.At(update.Factor)).Times(x.At(update.Source));
            return;
        }

        foreach (ref readonly Update update in plan.Substitution.AsSpan())
        {
            Multiplier factor = new(a.At(update.Factor));
            ref Lanes target = ref x.At(update.Target), source = ref x.At(update.Source);
            for (nint first = 0; first <= last; first += size)
                Unsafe.Add(ref target, first) -= factor.Times(Unsafe.Add(ref source, first));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Swapped(Lanes z) => Vector256.Shuffle(z, Vector256.Create(1L, 0, 3, 2));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes SquaredModulus(Lanes z)
    {
        Lanes squares = z * z;
        return squares + Swapped(squares);
    }

    /// <summary>(a + bi)(x + yi) = (a, a)(x, y) + (−b, b)(y, x).</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct Multiplier(Lanes c)
    {
        private readonly Lanes real = Vector256.Shuffle(c, Vector256.Create(0L, 0, 2, 2));
        private readonly Lanes imaginary = Vector256.Shuffle(c, Vector256.Create(1L, 1, 3, 3)) ^ Vector256.Create(-0.0, 0.0, -0.0, 0.0);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Lanes Times(Lanes z) => real * z + imaginary * Swapped(z);
    }
}
