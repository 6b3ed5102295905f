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
    private readonly Watch[] watches;
    private readonly Interval[] registers, signalRegisters;
    private int triesLeft;

    /// <param name="equations">The expressions to watch, beside the signals themselves.</param>
    /// <param name="signals">Expressions of time alone, one block or more for each row.</param>
    /// <param name="signalSlots">The slot from which the equations read each row of the signals.</param>
    /// <param name="timeSlot">The slot of time.</param>
    /// <param name="isUnknown">True for a slot whose course is not known ahead.</param>
    public SwitchFinder(BlockFunction equations, BlockFunction signals, int[] signalSlots, int timeSlot, Func<int, bool> isUnknown)
    {
        this.timeSlot = timeSlot;
        ILookup<int, Code> termsOfSignal = signals.Blocks.ToLookup(block => signalSlots[block.Rows[0]], block => new Code(signals, block, block.Kernel.Values, _ => null));
        Func<int, bool> isTimed = slot => slot == timeSlot || termsOfSignal.Contains(slot);
        List<Watch> found = [];
        foreach (BlockFunction function in (BlockFunction[])[signals, equations])
        {
            foreach (Block block in function.Blocks.Where(block => block.Slots.Any(isTimed)))
            {
                Tape tape = block.Kernel.Switches(block.Roles(slot => isTimed(slot) ? Role.Time : isUnknown(slot) ? Role.Variable : Role.Fixed));
                if (tape.Outputs.Length == 0)
                    continue;
                Code code = new(function, block, tape, slot => termsOfSignal.Contains(slot) ? [.. termsOfSignal[slot]] : null);
                found.Add(new(code, [.. code.SlotsRead().Where(slot => slot != timeSlot).Distinct()]));
            }
        }
        watches = [.. found];
        registers = new Interval[watches.Select(watch => watch.Code.Tape.Steps.Length).DefaultIfEmpty().Max()];
        signalRegisters = new Interval[signals.Blocks.Select(block => block.Kernel.Values.Steps.Length).DefaultIfEmpty().Max()];
    }

    /// <summary>The first switch in [from, to], if there is one.</summary>
    public Switch? First(ReadOnlySpan<double> values, double from, double to)
    {
        Switch? first = null;
        double resolution = 1e-15 * Math.Max(Math.Abs(from), Math.Abs(to));
        foreach (Watch watch in watches)
        {
            triesLeft = Tries;
            if (!IsQuiet(watch, values, from, first?.After ?? to))
                first = Search(watch.Code, values, from, first?.After ?? to, resolution) ?? first;
        }
        return first;
    }

    /// <summary>
    /// True if no condition can flip. It looks ever further ahead and remembers what it has proved, which spares the next intervals
    /// their search. A search would have found nothing there, so no result depends on this memory.
    /// </summary>
    private bool IsQuiet(Watch watch, ReadOnlySpan<double> values, double from, double to)
    {
        bool known = from >= watch.Quiet.Low && to <= watch.Quiet.High, changed = false;
        for (int k = 0; k < watch.Slots.Length; k++)
        {
            changed |= watch.Seen[k] != values[watch.Slots[k]];
            watch.Seen[k] = values[watch.Slots[k]];
        }
        if (known && !changed)
            return true;
        Interval ahead = new(from, to + (watch.Reach * (to - from)));
        bool quiet = !ahead.IsPoint && Conditions(watch.Code, values, ahead) is not null;
        (watch.Quiet, watch.Reach) = quiet ? (ahead, Math.Min((2 * watch.Reach) + 1, 1024)) : (new(double.NaN), Math.Floor(watch.Reach / 4));
        return quiet;
    }

    private Switch? Search(Code code, ReadOnlySpan<double> values, double from, double to, double resolution)
    {
        bool narrow = to - from <= resolution;
        if (narrow || triesLeft-- <= 0)
        {
            if (Conditions(code, values, new(from)) == Conditions(code, values, new(to)))
                return null;
            if (narrow)
                return new(from, to);
        }
        else if (Conditions(code, values, new(from, to)) is not null)
        {
            return null;
        }
        double middle = from + ((to - from) / 2);
        return Search(code, values, from, middle, resolution) ?? Search(code, values, middle, to, resolution);
    }

    /// <summary>A hash of which conditions hold, or null if one may flip within the interval.</summary>
    private long? Conditions(Code code, ReadOnlySpan<double> values, Interval time)
    {
        Run(code, registers, values, time);
        long hash = 0;
        foreach (int output in code.Tape.Outputs)
        {
            if (!registers[output].IsPoint && !time.IsPoint)
                return null;
            hash = unchecked((hash * 1_000_003) + (registers[output].Low == 1 ? 1 : 0));
        }
        return hash;
    }

    private void Run(Code code, Interval[] results, ReadOnlySpan<double> values, Interval time)
    {
        int[] slots = code.Slots;
        for (int k = 0; k < slots.Length; k++)
            results[k] = slots[k] == timeSlot ? time : code.Signals[k] is { } terms ? Signal(terms, values, time) : new(code.Function.Read(values, slots[k]));
        ReadOnlySpan<Node> steps = code.Tape.Steps;
        for (int k = slots.Length; k < steps.Length; k++)
        {
            Node step = steps[k];
            results[k] = step.Op == Op.Constant ? new(step.Value) : Interval.Apply(step.Op, results[step.A], results[step.B], results[step.C]);
        }
    }

    private Interval Signal(Code[] terms, ReadOnlySpan<double> values, Interval time)
    {
        Interval total = new(0);
        foreach (Code term in terms)
        {
            Run(term, signalRegisters, values, time);
            total = Interval.Apply(Op.Add, total, Interval.Apply(Op.Multiply, new(term.Factor), signalRegisters[term.Tape.Outputs[0]], default), default);
        }
        return total;
    }

    /// <summary>A tape of a block, with the slot of each input and, where that holds a signal, the terms of the signal.</summary>
    private sealed class Code
    {
        public Code(BlockFunction function, Block block, Tape tape, Func<int, Code[]?> termsOf)
        {
            (Function, Factor, Tape, Slots) = (function, block.Factor, tape, Array.ConvertAll(tape.Inputs, input => block.Slots[input]));
            Signals = Array.ConvertAll(Slots, slot => termsOf(slot));
        }

        public BlockFunction Function { get; }

        public double Factor { get; }

        public Tape Tape { get; }

        public int[] Slots { get; }

        public Code[]?[] Signals { get; }

        public IEnumerable<int> SlotsRead() => Slots.SelectMany((slot, k) => Signals[k]?.SelectMany(term => term.SlotsRead()) ?? (slot < 0 ? [] : [slot]));
    }

    /// <summary>Conditions, and a stretch of time in which none flips while the slots that they read keep the values seen.</summary>
    private sealed class Watch(Code code, int[] slots)
    {
        public Code Code => code;

        public int[] Slots => slots;

        public double[] Seen { get; } = new double[slots.Length];

        public Interval Quiet { get; set; } = new(double.NaN);

        /// <summary>How many more intervals to look ahead.</summary>
        public double Reach { get; set; }
    }
}
