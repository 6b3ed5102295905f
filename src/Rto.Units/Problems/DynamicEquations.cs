using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Rto.Equations.Blocks;
using Rto.Numerics.Dense;
using Rto.Numerics.Integration;
using Rto.Numerics.Sparse;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Rto.Units.Problems;

/// <summary>A subsystem's equations and disturbances as the integrator sees them, with a value vector in each lane.</summary>
internal sealed class DynamicEquations : IDaeSystem
{
    private readonly Subsystem subsystem;
    private readonly LaneFunction equations, disturbances, jacobian, parameterJacobian;
    private readonly LaneArray values, disturbed;

    /// <summary>The disturbances in <see cref="values"/> are those of its times.</summary>
    private bool isTimed;

    public DynamicEquations(Subsystem subsystem, int[] sensitivityPlaces)
    {
        this.subsystem = subsystem;
        BlockDerivative byUnknowns = BlockDerivative.Jacobian(subsystem.Equations, subsystem.Unknowns);
        BlockDerivative byParameters = BlockDerivative.Jacobian(subsystem.Equations, sensitivityPlaces);
        (JacobianPattern, ParameterPattern) = (byUnknowns.Pattern, byParameters.Pattern);
        Dictionary<long, int> literals = [];
        int SlotOf(double literal) => BitConverter.DoubleToInt64Bits(literal) is var bits && literals.TryGetValue(bits, out int slot) ? slot
            : literals[bits] = subsystem.Slots.Count + literals.Count;
        (equations, disturbances) = (new(subsystem.Equations, SlotOf), new(subsystem.Disturbances, SlotOf));
        (jacobian, parameterJacobian) = (new(byUnknowns, SlotOf), new(byParameters, SlotOf));
        (values, disturbed) = (new(subsystem.Slots.Count + literals.Count), new(subsystem.Disturbed.Length));
        foreach ((long bits, int slot) in literals)
            values.Span[slot..].Spread([BitConverter.Int64BitsToDouble(bits)]);
    }

    public int Differential => subsystem.Differential;

    public SparsePattern JacobianPattern { get; }

    public SparsePattern ParameterPattern { get; }

    /// <summary>The values at the last trial point since <see cref="Load"/> at which an equation was not finite.</summary>
    public double[]? Undefined { get; private set; }

    /// <summary>Takes the inputs and parameters.</summary>
    public void Load(ReadOnlySpan<double> given)
    {
        values.Span.Spread(given);
        (isTimed, Undefined) = (false, null);
    }

    /// <summary>As <see cref="Subsystem.SetTime"/>, with no work where a step has just ended.</summary>
    [MethodImpl(LaneSpans.Hot)]
    public void SetTime(double[] target, double time)
    {
        Span<Lanes> all = values.Span;
        if (!isTimed || all[Subsystem.TimePlace].Lane(Trajectory.End) != time)
        {
            subsystem.SetTime(target, time);
            return;
        }
        target[Subsystem.TimePlace] = time;
        foreach (int place in subsystem.Disturbed)
            target[place] = all[place].Lane(Trajectory.End);
    }

    [MethodImpl(LaneSpans.Hot)]
    public void Evaluate(Lanes times, ReadOnlySpan<Lanes> y, Span<Lanes> result)
    {
        equations.Evaluate(MoveTo(times, y), result);
        if (result.NotFinite() is > 0 and uint lanes && (lanes & ~y.NotFinite()) is > 0 and uint atFiniteY)
            Remember(BitOperations.Log2(atFiniteY));
    }

    [MethodImpl(LaneSpans.Hot)]
    public void Jacobian(Lanes times, ReadOnlySpan<Lanes> y, Span<Lanes> values) => jacobian.Evaluate(MoveTo(times, y), values);

    [MethodImpl(LaneSpans.Hot)]
    public void ParameterJacobian(Lanes times, ReadOnlySpan<Lanes> y, Span<Lanes> values) => parameterJacobian.Evaluate(MoveTo(times, y), values);

    [MethodImpl(LaneSpans.Hot)]
    private Span<Lanes> MoveTo(in Lanes times, ReadOnlySpan<Lanes> y)
    {
        Span<Lanes> all = values.Span;
        if (!isTimed || all[Subsystem.TimePlace].AsInt64() != times.AsInt64())
        {
            (all[Subsystem.TimePlace], isTimed) = (times, true);
            disturbances.Evaluate(all, disturbed.Span);
            Scatter(all, subsystem.Disturbed, disturbed.Span);
        }
        Scatter(all, subsystem.Unknowns, y);
        return all;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Scatter(Span<Lanes> all, ReadOnlySpan<int> places, ReadOnlySpan<Lanes> compact)
    {
        compact = compact[..places.Length];
        for (int i = 0; i < places.Length; i++)
            all.At(places[i]) = compact.At(i);
    }

    private void Remember(int lane)
    {
        Undefined ??= new double[subsystem.Slots.Count];
        for (int place = 0; place < Undefined.Length; place++)
            Undefined[place] = values.Span[place].Lane(lane);
    }
}
