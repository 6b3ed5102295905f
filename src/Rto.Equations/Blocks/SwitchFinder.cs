using Rto.Equations.Code;
using Rto.Equations.Graphs;

namespace Rto.Equations.Blocks;

/// <summary>The last time on one side of a switch and the first on the other. They differ by rounding only.</summary>
internal readonly record struct Switch(double Before, double After);

/// <summary>
/// Finds the times at which an expression of time jumps or kinks, so that an integrator can stop there.
/// It bisects with interval arithmetic, which cannot overlook a short pulse between two samples.
/// </summary>
internal sealed class SwitchFinder
{
    /// <summary>A condition that intervals cannot settle, such as <c>t - t > 0</c>, is judged by its ends after this many tries.</summary>
    private const int Tries = 2000;

    private readonly int timeSlot;
    private readonly BlockFunction signals;
    private readonly ILookup<int, Block> termsOfSignal;
    private readonly List<(BlockFunction Function, Block Block, Tape Tape)> parts = [];
    private readonly Interval[] registers, signalRegisters;
    private int triesLeft;

    /// <param name="equations">The expressions to watch, beside the signals themselves.</param>
    /// <param name="signals">Expressions of time alone, one block or more for each row.</param>
    /// <param name="signalSlots">The slot from which the equations read each row of the signals.</param>
    /// <param name="timeSlot">The slot of time.</param>
    /// <param name="isUnknown">True for a slot whose course is not known ahead.</param>
    public SwitchFinder(BlockFunction equations, BlockFunction signals, int[] signalSlots, int timeSlot, Func<int, bool> isUnknown)
    {
        (this.timeSlot, this.signals) = (timeSlot, signals);
        termsOfSignal = signals.Blocks.ToLookup(block => signalSlots[block.Rows[0]]);
        Func<int, bool> isTimed = slot => slot == timeSlot || termsOfSignal.Contains(slot);
        foreach (BlockFunction function in (BlockFunction[])[signals, equations])
        {
            foreach (Block block in function.Blocks.Where(block => block.Slots.Any(isTimed)))
            {
                Tape tape = block.Kernel.Switches(block.Roles(slot => isTimed(slot) ? Role.Time : isUnknown(slot) ? Role.Variable : Role.Fixed));
                if (tape.Outputs.Length > 0)
                    parts.Add((function, block, tape));
            }
        }
        registers = new Interval[parts.Select(part => part.Tape.Steps.Length).DefaultIfEmpty().Max()];
        signalRegisters = new Interval[signals.Blocks.Select(block => block.Kernel.Values.Steps.Length).DefaultIfEmpty().Max()];
    }

    /// <summary>The first switch in [from, to], if there is one.</summary>
    public Switch? First(ReadOnlySpan<double> values, double from, double to)
    {
        Switch? first = null;
        double resolution = 1e-15 * Math.Max(Math.Abs(from), Math.Abs(to));
        for (int part = 0; part < parts.Count; part++)
        {
            triesLeft = Tries;
            first = Search(part, values, from, first?.After ?? to, resolution) ?? first;
        }
        return first;
    }

    private Switch? Search(int part, ReadOnlySpan<double> values, double from, double to, double resolution)
    {
        bool narrow = to - from <= resolution;
        if (narrow || triesLeft-- <= 0)
        {
            if (Conditions(part, values, new(from)) == Conditions(part, values, new(to)))
                return null;
            if (narrow)
                return new(from, to);
        }
        else if (Conditions(part, values, new(from, to)) is not null)
        {
            return null;
        }
        double middle = from + ((to - from) / 2);
        return Search(part, values, from, middle, resolution) ?? Search(part, values, middle, to, resolution);
    }

    /// <summary>A hash of which conditions hold, or null if one may flip within the interval.</summary>
    private long? Conditions(int part, ReadOnlySpan<double> values, Interval time)
    {
        (BlockFunction function, Block block, Tape tape) = parts[part];
        Run(function, block, tape, registers, values, time);
        long hash = 0;
        foreach (int output in tape.Outputs)
        {
            if (!registers[output].IsPoint && !time.IsPoint)
                return null;
            hash = unchecked((hash * 1_000_003) + (registers[output].Low == 1 ? 1 : 0));
        }
        return hash;
    }

    private void Run(BlockFunction function, Block block, Tape tape, Interval[] results, ReadOnlySpan<double> values, Interval time)
    {
        ReadOnlySpan<Node> steps = tape.Steps;
        for (int k = 0; k < steps.Length; k++)
        {
            Node step = steps[k];
            results[k] = step.Op switch
            {
                Op.Constant => new(step.Value),
                Op.Input when block.Slots[step.A] == timeSlot => time,
                Op.Input when termsOfSignal.Contains(block.Slots[step.A]) => Signal(block.Slots[step.A], values, time),
                Op.Input => new(function.Read(values, block.Slots[step.A])),
                _ => Interval.Apply(step.Op, results[step.A], results[step.B], results[step.C]),
            };
        }
    }

    private Interval Signal(int slot, ReadOnlySpan<double> values, Interval time)
    {
        Interval total = new(0);
        foreach (Block term in termsOfSignal[slot])
        {
            Tape tape = term.Kernel.Values;
            Run(signals, term, tape, signalRegisters, values, time);
            total = Interval.Apply(Op.Add, total, Interval.Apply(Op.Multiply, new(term.Factor), signalRegisters[tape.Outputs[0]], default), default);
        }
        return total;
    }
}
