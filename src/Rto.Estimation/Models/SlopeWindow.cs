using Rto.Numerics.Regression;
using Rto.Units;
using Rto.Units.Simulation;

namespace Rto.Estimation.Models;

/// <summary>
/// The last few samples at which every state was read, and how the model differs from them at the middle one. There is a residual for each
/// output: f(ȳ, u, θ) − ẏ for a state, and h(ȳ, u, θ) − y for any other. ȳ and ẏ are from a Savitzky-Golay filter.
/// </summary>
/// <remarks>
/// The filter's slope is a weighted mean of the slopes over the intervals. f is the same mean over the feeds of those intervals,
/// so a window may span a move.
/// </remarks>
internal sealed class SlopeWindow : IStateful
{
    /// <summary>A gap of more than so many of the usual intervals is not bridged.</summary>
    private const int LongestGap = 3;

    /// <summary>How many windows' lengths may pass without a full one before that is said.</summary>
    private const int Patience = 5;

    private const long LongestStride = 1_000_000;

    private readonly Partition partition;
    private readonly ProcessModel model;
    private readonly FrameHistory history;
    private readonly int points, order, stride, starvation;
    private readonly int[] others;
    private readonly double[] scratch, extended, values, slopes, balanceSlopes;
    private int[] nodes = [];
    private (int[] Nodes, SavitzkyGolay Weights)? filter;
    private int sinceFull;

    public SlopeWindow(Partition partition, ProcessModel model, int points, int order)
    {
        (this.partition, this.model, this.points, this.order, history) = (partition, model, points, order, new(partition));
        int[] measured = [.. partition.Outputs.Select(sensor => sensor.Slot)];
        OutputOfState = [.. partition.States.Select(slot => Array.IndexOf(measured, slot))];
        others = [.. Enumerable.Range(0, measured.Length).Except(OutputOfState)];
        stride = (int)OutputOfState.Aggregate(1L, (common, j) => Math.Min(LongestStride, MathNet.Numerics.Euclid.LeastCommonMultiple(common, partition.Outputs[j].Every)));
        starvation = (Patience * points * stride) + partition.Outputs.Select(sensor => sensor.Delay).DefaultIfEmpty().Max();
        (scratch, extended) = (new double[Frame.Width(partition)], new double[model.Size]);
        (values, slopes) = (new double[model.States + Rows], new double[(model.States + Rows) * model.Columns]);
        balanceSlopes = new double[Rows * model.Columns];
    }

    /// <summary>For each state, the output that reads it.</summary>
    public int[] OutputOfState { get; }

    public int Rows => model.Outputs;

    /// <summary>The readings of a sample that have noise: the outputs, and then the noisy feeds.</summary>
    public int Channels => model.Outputs + partition.NoisyFeeds.Length;

    /// <summary>The number of the window's first sample.</summary>
    public int First => history[0].Sample;

    /// <summary>The samples that it spans.</summary>
    public int Length => history.Count;

    /// <summary>True once in each long time without a full window.</summary>
    public bool HasJustStarved => sinceFull == starvation;

    private Frame Middle => history[nodes[points / 2]];

    private SavitzkyGolay Weights => filter!.Value.Weights;

    public bool IsComplete(Frame frame) => Array.TrueForAll(OutputOfState, j => !double.IsNaN(frame.Outputs[j]));

    /// <summary>Takes the next sample, in which late readings are in their place already. True if it ends a full window.</summary>
    public bool Add(Frame frame)
    {
        history.Append(frame);
        sinceFull++;
        int[] complete = [.. Enumerable.Range(0, history.Count).Where(k => IsComplete(history[k])).TakeLast(points)];
        bool isBroken = complete.Length == 0 || history.Count - complete[^1] > LongestGap * stride;
        history.KeepLast(isBroken ? 0 : history.Count - complete[0]);
        if (complete.Length < points || !IsComplete(frame))
            return false;
        (nodes, sinceFull) = ([.. complete.Select(k => k - complete[0])], 0);
        if (filter?.Nodes.SequenceEqual(nodes) != true)
            filter = (nodes, SavitzkyGolay.At([.. nodes.Select(k => (k - nodes[points / 2]) * partition.Knowledge.Clock.Sample)], order));
        foreach ((int i, int output) in OutputOfState.Index())
            extended[i] = Filtered(Weights.Value, output);
        return true;
    }

    /// <summary>Fills the residuals and ∂r/∂θ, row-major. An output with no reading gets zeros. False where the model has no value.</summary>
    public bool Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
    {
        parameters.CopyTo(extended.AsSpan(model.States));
        residuals[..Rows].Clear();
        Array.Clear(balanceSlopes);
        Frame at = Middle.CopyTo(scratch);
        if (!model.Linearize(at, extended, values, slopes))
            return false;
        foreach (int j in others.Where(j => !double.IsNaN(Middle.Outputs[j])))
        {
            residuals[j] = -Middle.Outputs[j];
            AddRow(model.States + j, j, 1, residuals);
        }
        foreach ((int k, double share) in Shares())
        {
            if (model.States > 0 && !history[k].During.SequenceEqual(at.Now))
            {
                history[k].During.CopyTo(at.Now);
                if (!model.Linearize(at, extended, values, slopes))
                    return false;
            }
            for (int i = 0; i < model.States; i++)
                AddRow(i, OutputOfState[i], share, residuals);
        }
        foreach (int output in OutputOfState)
            residuals[output] -= Filtered(Weights.Slope, output);
        for (int j = 0; j < Rows; j++)
            balanceSlopes.AsSpan((j * model.Columns) + model.States, parameters.Length).CopyTo(jacobian[(j * parameters.Length)..]);
        return true;
    }

    /// <summary>
    /// For each residual of the last <see cref="Evaluate"/>, what one standard deviation of each reading adds to it:
    /// sample after sample, with <see cref="Channels"/> numbers for each.
    /// </summary>
    public double[][] Noise()
    {
        double[][] noise = [.. Enumerable.Range(0, Rows).Select(_ => new double[Length * Channels])];
        double Deviation(int k, int output) => Partition.Deviation(partition.Outputs[output], history[k].Outputs[output]);
        foreach ((int n, int k) in nodes.Index())
        {
            foreach ((int i, int output) in OutputOfState.Index())
            {
                for (int j = 0; j < Rows; j++)
                    noise[j][(k * Channels) + output] = ((Weights.Value[n] * balanceSlopes[(j * model.Columns) + i]) - (j == output ? Weights.Slope[n] : 0)) * Deviation(k, output);
            }
        }
        int middle = nodes[points / 2];
        foreach (int j in others.Where(j => !double.IsNaN(Middle.Outputs[j])))
            noise[j][(middle * Channels) + j] = -Deviation(middle, j);
        foreach ((int f, (int feed, Sensor sensor)) in partition.NoisyFeeds.Index())
        {
            // A reading that is held for n samples weighs as much as n readings of n times its variance.
            void Add(int j, int k, double share) => noise[j][(k * Channels) + Rows + f] =
                share * balanceSlopes[(j * model.Columns) + model.Size + f] * sensor.Deviation(history[k].Now[feed]) * Math.Sqrt(sensor.Every);
            foreach (int j in others)
                Add(j, middle, 1);
            foreach ((int k, double share) in Shares())
                Array.ForEach(OutputOfState, j => Add(j, k, share));
        }
        return noise;
    }

    public void Exchange(StateCodec codec)
    {
        history.Exchange(codec);
        codec.Move(ref sinceFull);
    }

    private double Filtered(double[] weights, int output)
    {
        double sum = 0;
        for (int n = 0; n < points; n++)
            sum += weights[n] * history[nodes[n]].Outputs[output];
        return sum;
    }

    /// <summary>The share that the interval which each sample ends has in the filter's slope: the sum of the weights from there on, times its length.</summary>
    private IEnumerable<(int Sample, double Share)> Shares()
    {
        double later = 0;
        for (int k = Length - 1, n = points - 1; k > 0; k--)
        {
            if (nodes[n] == k)
                later += Weights.Slope[n--];
            yield return (k, later * partition.Knowledge.Clock.Sample);
        }
    }

    private void AddRow(int from, int to, double share, Span<double> residuals)
    {
        residuals[to] += share * values[from];
        for (int c = 0; c < model.Columns; c++)
            balanceSlopes[(to * model.Columns) + c] += share * slopes[(from * model.Columns) + c];
    }
}
