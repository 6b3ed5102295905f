using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Rto.Equations.Graphs;

namespace Rto.Equations.Code;

/// <summary>
/// Straight-line code for some nodes of a graph. Step k writes register k, and the inputs come first.
/// It is interpreted until it has run often enough to repay compiling. Any number of threads may run it.
/// </summary>
internal sealed class Tape
{
    private const int RunsBeforeCompiling = 3000;

    [ThreadStatic]
    private static double[]? scratch;

    private readonly Node[] steps;
    private TapeCompiler.Chunk[]? compiled;
    private int runs;

    public Tape(Graph graph, int[] outputs)
    {
        List<int> needed = graph.Reachable(outputs);
        int[] order = [.. needed.Where(node => graph[node].Op == Op.Input), .. needed.Where(node => graph[node].Op != Op.Input)];
        Dictionary<int, int> registers = new(order.Length);
        foreach (int node in order)
            registers[node] = registers.Count;
        Func<int, int> registerOf = node => registers[node];
        steps = Array.ConvertAll(order, node => graph[node].With(registerOf));
        Inputs = [.. steps.TakeWhile(step => step.Op == Op.Input).Select(step => step.A)];
        Outputs = [.. outputs.Select(registerOf)];
    }

    /// <summary>The graph's input that the caller puts in each of the first registers.</summary>
    public int[] Inputs { get; }

    /// <summary>The register of each output.</summary>
    public int[] Outputs { get; }

    public ReadOnlySpan<Node> Steps => steps;

    /// <summary>This thread's registers. They hold until it asks for the registers of another tape.</summary>
    public Span<double> Registers()
    {
        double[]? buffer = scratch;
        if (buffer is null || buffer.Length < steps.Length)
            scratch = buffer = new double[Math.Max(steps.Length, 1024)];
        return buffer;
    }

    public void Run(Span<double> registers)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(registers.Length, steps.Length);
        if (compiled is { } chunks)
        {
            foreach (TapeCompiler.Chunk chunk in chunks)
                chunk(ref MemoryMarshal.GetReference(registers));
            return;
        }
        if (Interlocked.Increment(ref runs) == RunsBeforeCompiling && RuntimeFeature.IsDynamicCodeCompiled)
            compiled = TapeCompiler.Compile(steps, Inputs.Length);
        Interpret(registers);
    }

    /// <summary>Runs once, for callers outside a solver's loop.</summary>
    public double[] Evaluate(Func<int, double> input)
    {
        double[] registers = new double[steps.Length];
        for (int i = 0; i < Inputs.Length; i++)
            registers[i] = input(Inputs[i]);
        Run(registers);
        return Array.ConvertAll(Outputs, register => registers[register]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Interpret(Span<double> registers)
    {
        for (int k = Inputs.Length; k < steps.Length; k++)
        {
            Node step = steps[k];
            registers[k] = step.Op == Op.Constant
                ? step.Value
                : Operations.Apply(step.Op, registers[step.A], registers[step.B], registers[step.C]);
        }
    }
}
