using Rto.Units;

namespace Rto.Estimation.Models;

/// <summary>
/// The samples after <paramref name="From"/> up to <paramref name="To"/>, as one partition gets them: a row of readings for each,
/// and the commands and others' estimates that hold throughout.
/// </summary>
internal sealed record Window(int From, int To, double[] Readings, double[] Commands, double[] Imports);

/// <summary>One sample as an estimator sees it. A missing output is NaN; a feed always has a value.</summary>
internal readonly struct Frame(ArraySegment<double> row, int feeds)
{
    public Span<double> Row => row;

    public int Sample => (int)row[0];

    /// <summary>How many samples ago it was, when it is gone over again for a late reading.</summary>
    public int Age { get; init; }

    /// <summary>The feeds over the interval that this sample ends.</summary>
    public Span<double> During => row.AsSpan(1, feeds);

    /// <summary>The feeds at the moment of the sample.</summary>
    public Span<double> Now => row.AsSpan(1 + feeds, feeds);

    public Span<double> Outputs => row.AsSpan(1 + (2 * feeds));

    public bool HasOutputs => Outputs.ContainsAnyExcept(double.NaN);

    public static int Width(Partition partition) => 1 + (2 * partition.Feeds.Length) + partition.Outputs.Length;

    /// <summary>The same frame, kept at the start of another array.</summary>
    public Frame CopyTo(double[] target)
    {
        row.CopyTo(target);
        return new(new(target, 0, row.Count), feeds) { Age = Age };
    }
}

/// <summary>Makes frames from rows of readings, and holds a measured feed's last value while none arrives.</summary>
internal sealed class FrameMaker(Partition partition) : IStateful
{
    private readonly double[] last = [.. partition.Feeds.Select(_ => double.NaN)], row = new double[Frame.Width(partition)];

    /// <summary>The readings, commands and imports are the partition's own, in its order. The frame lasts until the next is made.</summary>
    public Frame Make(int sample, ReadOnlySpan<double> readings, ReadOnlySpan<double> commands, ReadOnlySpan<double> imports)
    {
        Frame frame = new(row, last.Length);
        frame.Row[0] = sample;
        for (int j = 0; j < partition.Outputs.Length; j++)
            frame.Outputs[j] = double.IsFinite(readings[j]) ? readings[j] : double.NaN;
        for (int k = 0; k < last.Length; k++)
        {
            (int slot, FeedSource source, int position) = partition.Feeds[k];
            double before = last[k];
            double given = source == FeedSource.Command ? commands[position] : source == FeedSource.Import ? imports[position] : readings[position];
            if (double.IsFinite(given))
                last[k] = given;
            frame.Now[k] = double.IsNaN(last[k]) ? partition.Knowledge.StartingValues[slot] : last[k];
            frame.During[k] = source == FeedSource.HeldReading && !double.IsNaN(before) ? before : frame.Now[k];
        }
        return frame;
    }

    public void Exchange(StateCodec codec) => codec.Move(last);
}

/// <summary>The latest frames, in which each late reading has been moved back to the sample at which it was taken.</summary>
internal sealed class FrameHistory(Partition partition) : IStateful
{
    private readonly List<double[]> rows = [];
    private readonly Stack<double[]> spare = [];

    public int Count => rows.Count;

    public Frame this[int index] => new(rows[index], partition.Feeds.Length);

    /// <summary>Keeps a copy of a frame whose late readings are in their place already.</summary>
    public void Append(Frame frame)
    {
        rows.Add(spare.TryPop(out double[]? row) ? row : new double[frame.Row.Length]);
        frame.Row.CopyTo(rows[^1]);
    }

    /// <summary>Keeps a copy of the frame. True if it changed an earlier one.</summary>
    public bool Add(Frame frame)
    {
        Append(frame);
        frame = this[Count - 1];
        bool changed = false;
        for (int j = 0; j < partition.Outputs.Length; j++)
        {
            int delay = partition.Outputs[j].Delay;
            if (delay == 0 || double.IsNaN(frame.Outputs[j]))
                continue;
            if (delay < Count && this[Count - 1 - delay].Sample == frame.Sample - delay)
                (this[Count - 1 - delay].Outputs[j], changed) = (frame.Outputs[j], true);
            frame.Outputs[j] = double.NaN;
        }
        return changed;
    }

    /// <summary>The frames that are dropped will be written over.</summary>
    public void KeepLast(int count)
    {
        int dropped = Math.Max(0, Count - count);
        for (int k = 0; k < dropped; k++)
            spare.Push(rows[k]);
        rows.RemoveRange(0, dropped);
    }

    public void Exchange(StateCodec codec) => codec.MoveRows(rows, Frame.Width(partition), inPlace: true);
}
