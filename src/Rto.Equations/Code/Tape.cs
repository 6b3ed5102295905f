using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Rto.Equations.Graphs;
using Rto.Numerics.Dense;

namespace Rto.Equations.Code;

/// <summary>
/// Straight-line code for some nodes of a graph. Step k has register k, the inputs come first, and a run fills those of the outputs.
/// It is interpreted until it has run often enough to repay compiling. Any number of threads may run it.
/// </summary>
internal sealed class Tape
{
    private const int RunsBeforeCompiling = 3000;

    [ThreadStatic]
    private static double[]? scratch;

    private readonly Node[] steps;
    private Chunk[]? compiled;
    private LaneChunk[]? compiledForLanes;
    private int runs, runsOnLanes;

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
            foreach (Chunk chunk in chunks)
                chunk(ref MemoryMarshal.GetReference(registers));
            return;
        }
        if (HasBecomeHot(ref runs))
            compiled = new ScalarCompiler(this).Compile();
        Interpret(registers);
    }

    /// <summary>Runs at four points at once, with the same bits as at each alone, and adds the outputs times a factor to the results.</summary>
    /// <param name="registers">Room for each step.</param>
    /// <param name="values">The inputs and the factor, among others.</param>
    /// <param name="places">Where each input is, then the factor, then each output's result. They are not checked.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(Span<Lanes> registers, ReadOnlySpan<Lanes> values, int[] places, Span<Lanes> results)
    {
        if (compiledForLanes is not { } chunks)
        {
            Interpret(registers, values, places, results);
            return;
        }
        foreach (LaneChunk chunk in chunks)
        {
            chunk(ref MemoryMarshal.GetReference(registers), ref MemoryMarshal.GetReference(values), ref MemoryMarshal.GetArrayDataReference(places),
                ref MemoryMarshal.GetReference(results));
        }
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

    private static bool HasBecomeHot(ref int count) => Interlocked.Increment(ref count) == RunsBeforeCompiling && RuntimeFeature.IsDynamicCodeCompiled;

    [MethodImpl(LaneSpans.Hot)]
    private void Interpret(Span<Lanes> registers, ReadOnlySpan<Lanes> values, int[] places, Span<Lanes> results)
    {
        if (HasBecomeHot(ref runsOnLanes))
            compiledForLanes = new LaneCompiler(this).Compile();
        for (int k = 0; k < Inputs.Length; k++)
            registers[k] = values[places[k]];
        for (int k = Inputs.Length; k < steps.Length; k++)
        {
            Node step = steps[k];
            registers[k] = step.Op == Op.Constant
                ? Vector256.Create(step.Value)
                : LaneOperations.Apply(step.Op, registers[step.A], registers[step.B], registers[step.C]);
        }
        for (int k = 0; k < Outputs.Length; k++)
            results[places[Inputs.Length + 1 + k]] += registers[Outputs[k]] * values[places[Inputs.Length]];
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
