using Rto.Equations.Blocks;
using Rto.Numerics.Optimization;
using Rto.Units;

namespace Rto.Coordinator.Optimizing;

/// <summary>A whole flowsheet with its loops closed and its economics, compiled. In its value vector each variable's place is its slot. Threads may share it.</summary>
internal sealed class EconomicModel
{
    public EconomicModel(Subsystem plant, Economics economics)
    {
        (Plant, Economics) = (plant, economics);
        Objective = plant.Compile([economics.Objective]);
        Excess = plant.Compile([.. economics.Constraints.Select(constraint => constraint.Excess)]);
        SoftSlacks =
        [
            .. from c in economics.Constraints.Index()
               where c.Item.IsSoft
               from side in c.Item.Sides
               let unit = c.Item.Tolerance / Constraint.ToleranceAt(1)
               select new Slack(plant.Unknowns.Length + c.Index, false, side, unit, unit * c.Item.Penalty),
        ];
    }

    public Subsystem Plant { get; }

    public Economics Economics { get; }

    /// <summary>One row, in the user's sign and without penalties.</summary>
    public BlockFunction Objective { get; }

    /// <summary>One row for each constraint.</summary>
    public BlockFunction Excess { get; }

    /// <summary>One row for each constraint: its limit.</summary>
    public BlockFunction Limits => LazyInitializer.EnsureInitialized(ref field, () => Plant.Compile([.. Economics.Constraints.Select(c => c.Limit)]));

    /// <summary>How the soft constraints give way, as rows of an <see cref="EconomicProgram"/>.</summary>
    public Slack[] SoftSlacks { get; }

    /// <summary>The rows of <see cref="Excess"/>, and then the objective.</summary>
    public BlockFunction Terms => LazyInitializer.EnsureInitialized(ref field, () => Plant.Compile([.. Economics.Constraints.Select(c => c.Excess), Economics.Objective]));

    /// <summary>True if anything in it changes with time other than through a disturbance.</summary>
    public bool UsesTime => new[] { Plant.Equations, Objective, Excess }.Any(f => f.Blocks.Any(block => block.Slots.Contains(Subsystem.TimePlace)));

    /// <summary>What the soft constraints that are broken at these values cost.</summary>
    public double PenaltyAt(double[] values) =>
        SoftSlacks.Length == 0 ? 0 : Economics.Constraints.Zip(Excess.Evaluate(values), (c, excess) => c.IsSoft ? c.Penalty * c.Violation(excess) : 0).Sum();

    /// <summary>The objective in the user's sign, made worse by the penalties.</summary>
    public double ObjectiveAt(double[] values) => Objective.Evaluate(values)[0] + (Economics.Maximize ? -PenaltyAt(values) : PenaltyAt(values));
}
