global using Lanes = System.Runtime.Intrinsics.Vector256<double>;
using Rto.Numerics.Dense;
using Rto.Numerics.Integration;
using Rto.Numerics.Sparse;

namespace Rto.Numerics.Tests.Integration;

/// <summary>A test problem written for one point, which the integrator gets lane by lane.</summary>
internal abstract class PointwiseSystem : IDaeSystem
{
    private double[] point = [], answer = [];

    private enum Wanted
    {
        Values,
        Jacobian,
        ParameterJacobian,
    }

    public abstract int Differential { get; }

    public abstract SparsePattern JacobianPattern { get; }

    public abstract SparsePattern ParameterPattern { get; }

    public abstract void Evaluate(double time, ReadOnlySpan<double> y, Span<double> result);

    public abstract void Jacobian(double time, ReadOnlySpan<double> y, Span<double> values);

    public abstract void ParameterJacobian(double time, ReadOnlySpan<double> y, Span<double> values);

    public void Evaluate(Lanes times, ReadOnlySpan<Lanes> y, Span<Lanes> result) => EachLane(Wanted.Values, times, y, result);

    public void Jacobian(Lanes times, ReadOnlySpan<Lanes> y, Span<Lanes> values) => EachLane(Wanted.Jacobian, times, y, values);

    public void ParameterJacobian(Lanes times, ReadOnlySpan<Lanes> y, Span<Lanes> values) => EachLane(Wanted.ParameterJacobian, times, y, values);

    private void EachLane(Wanted wanted, Lanes times, ReadOnlySpan<Lanes> y, Span<Lanes> result)
    {
        Array.Resize(ref point, y.Length);
        Array.Resize(ref answer, Math.Max(answer.Length, result.Length));
        for (int lane = 0; lane < LaneArray.Width; lane++)
        {
            bool repeats = lane > 0 && times.Lane(lane) == times.Lane(lane - 1);
            for (int i = 0; i < y.Length; i++)
                (repeats, point[i]) = (repeats && point[i] == y.At(i).Lane(lane), y.At(i).Lane(lane));
            if (!repeats)
                At(wanted, times.Lane(lane), answer.AsSpan(0, result.Length));
            for (int i = 0; i < result.Length; i++)
                result[i].Lane(lane) = answer[i];
        }
    }

    private void At(Wanted wanted, double time, Span<double> result)
    {
        if (wanted == Wanted.Values)
            Evaluate(time, point, result);
        else if (wanted == Wanted.Jacobian)
            Jacobian(time, point, result);
        else
            ParameterJacobian(time, point, result);
    }
}
