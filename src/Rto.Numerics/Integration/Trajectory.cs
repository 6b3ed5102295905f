using System.Runtime.CompilerServices;
using Rto.Numerics.Dense;
using static Rto.Numerics.Dense.LaneSpans;

namespace Rto.Numerics.Integration;

/// <summary>
/// Solutions of M y' = F(t, y) under way, one after another in each array: the states of a system, or some columns of its sensitivities.
/// The lanes are the nodes of the step being tried: its start, and the three stages, the last at its end.
/// </summary>
/// <param name="scratch">Trajectories that take their steps in turn may share it.</param>
/// <param name="weights">What an error in each of the first rows is multiplied by. The others do not count.</param>
internal abstract class Trajectory(int size, int count, StepScratch scratch, double[] weights)
{
    public const int End = 3;

    private readonly LaneArray points = scratch.Points.First(size * count), slopes = scratch.Slopes.First(size * count), work = scratch.Work.First(size * count);
    private LaneArray stages = new(size * count), previousStages = new(size * count);

    /// <summary>y at the start of the step.</summary>
    public double[] Value { get; } = new double[size * count];

    public StageSolution[] Solutions { get; } = new StageSolution[count];

    /// <summary>What the weights are multiplied by for each solution.</summary>
    public double[] Scales { get; } = new double[count];

    public double[] Weights => weights;

    /// <summary>Z: y at the nodes, less <see cref="Value"/>.</summary>
    public Span<Lanes> Stages { [MethodImpl(MethodImplOptions.AggressiveInlining)] get => stages.Span; }

    /// <summary>Z of the last accepted step.</summary>
    public Span<Lanes> PreviousStages { [MethodImpl(MethodImplOptions.AggressiveInlining)] get => previousStages.Span; }

    /// <summary>y at the nodes.</summary>
    public Span<Lanes> Points { [MethodImpl(MethodImplOptions.AggressiveInlining)] get => points.Span; }

    /// <summary>F at the nodes.</summary>
    public Span<Lanes> Slopes { [MethodImpl(MethodImplOptions.AggressiveInlining)] get => slopes.Span; }

    public Span<Lanes> Work { [MethodImpl(MethodImplOptions.AggressiveInlining)] get => work.Span; }

    /// <summary>Fills <see cref="Slopes"/> at <see cref="Points"/>.</summary>
    public abstract void Evaluate();

    [MethodImpl(Hot)]
    public void Accept()
    {
        Span<double> value = Value;
        Span<Lanes> z = Stages;
        for (int i = 0; i < value.Length; i++)
            value[i] += z.At(i).Lane(End);
        (stages, previousStages) = (previousStages, stages);
    }
}

internal sealed class StepScratch(int length)
{
    public LaneArray Points { get; } = new(length);

    public LaneArray Slopes { get; } = new(length);

    public LaneArray Work { get; } = new(length);
}
