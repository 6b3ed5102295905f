using Rto.Coordinator.Optimizing;
using Rto.Estimation;

namespace Rto.Coordinator.Loop;

/// <summary>One optimization and the decisions in force after it. It failed if there is no optimum.</summary>
/// <remarks><c>Held</c> names the sections whose decisions stood still because their estimates were too old.</remarks>
internal sealed record Optimization(
    int Sample, Optimum? Optimum, double[] Decisions, ImmutableArray<(string Name, double ShadowPrice)> ActiveBounds, ImmutableArray<string> Held)
{
    /// <summary>In shadow: the model's steady objective at the recorded decisions, if it has one.</summary>
    public double? ObjectiveInForce { get; init; }

    /// <summary>If it was infeasible and the decisions went to the least-violating point: the limits that this still misses.</summary>
    public ImmutableArray<(string Name, double Amount)> Missed { get; init; } = [];
}

/// <summary>The parameters that the coordinator keeps, after a fit.</summary>
internal sealed record JointFit(int Sample, double[] Estimates, double[] Deviations);

/// <summary>In free-running mode: at this sample the coordinator went on, though that section had reached only an earlier one.</summary>
internal sealed record Lag(int Sample, int Section, int Reached);

/// <summary>What the coordinator did between two checkpoints.</summary>
internal sealed class StretchLog(int from)
{
    public int From => from;

    public int To { get; set; }

    /// <summary>The plant-wide detector's verdict at each sample; empty without one.</summary>
    public List<bool> Steady { get; } = [];

    public List<JointFit> Fits { get; } = [];

    public List<Optimization> Optimizations { get; } = [];

    public List<Lag> Lags { get; } = [];

    public List<Note> Notes { get; } = [];
}
