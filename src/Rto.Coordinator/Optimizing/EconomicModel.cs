using Rto.Equations.Blocks;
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
    }

    public Subsystem Plant { get; }

    public Economics Economics { get; }

    /// <summary>One row, in the user's sign.</summary>
    public BlockFunction Objective { get; }

    /// <summary>One row for each constraint.</summary>
    public BlockFunction Excess { get; }

    /// <summary>The rows of <see cref="Excess"/>, and then the objective.</summary>
    public BlockFunction Terms => LazyInitializer.EnsureInitialized(ref field, () => Plant.Compile([.. Economics.Constraints.Select(c => c.Excess), Economics.Objective]));

    /// <summary>True if anything in it changes with time other than through a disturbance.</summary>
    public bool UsesTime => new[] { Plant.Equations, Objective, Excess }.Any(f => f.Blocks.Any(block => block.Slots.Contains(Subsystem.TimePlace)));
}
