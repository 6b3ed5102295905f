using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Rto.Equations.Code;
using Rto.Numerics.Dense;

namespace Rto.Equations.Blocks;

/// <summary>A <see cref="BlockFunction"/> or its Jacobian at four value vectors at once, one in each lane. For one thread.</summary>
internal sealed class LaneFunction
{
    private readonly Part[] parts;
    private readonly int slots, results;
    private readonly bool adds;
    private readonly LaneArray registers;

    public LaneFunction(BlockFunction function)
        : this(function, [.. function.Blocks.Select(block => (block, block.Kernel.Values))], function.Rows, adds: true)
    {
    }

    public LaneFunction(BlockDerivative jacobian)
        : this(jacobian.Function, jacobian.Parts, jacobian.Pattern.Count, adds: false)
    {
    }

    private LaneFunction(BlockFunction function, ReadOnlySpan<(Block Block, Tape Tape)> uses, int results, bool adds)
    {
        (parts, this.results, this.adds) = (new Part[uses.Length], results, adds);
        int longest = 0;
        for (int k = 0; k < parts.Length; k++)
        {
            (Block block, Tape tape) = uses[k];
            int[] sources = Array.ConvertAll(tape.Inputs, input => block.Slots[input]);
            double[] literals = Array.ConvertAll(Array.FindAll(sources, slot => slot < 0), slot => function.Read([], slot));
            parts[k] = new(tape, sources, literals, block.Rows, block.Factor);
            longest = Math.Max(longest, tape.Steps.Length);
            foreach (int slot in sources)
                slots = Math.Max(slots, slot + 1);
        }
        registers = new(longest);
    }

    [MethodImpl(LaneSpans.Hot)]
    public void Evaluate(ReadOnlySpan<Lanes> values, Span<Lanes> result)
    {
        values = values[..slots];
        result = result[..results];
        Span<Lanes> work = registers.Span;
        if (adds)
            result.Clear();
        int next = 0;
        foreach (Part part in parts)
        {
            ReadOnlySpan<int> sources = part.Sources, outputs = part.Tape.Outputs, rows = part.Rows;
            for (int i = 0, literal = 0; i < sources.Length; i++)
                work.At(i) = sources[i] >= 0 ? values.At(sources[i]) : Vector256.Create(part.Literals[literal++]);
            part.Tape.Run(work);
            Lanes factor = Vector256.Create(part.Factor);
            if (adds)
            {
                for (int i = 0; i < outputs.Length; i++)
                    result.At(rows.At(i)) += factor * work.At(outputs[i]);
                continue;
            }
            foreach (int output in outputs)
                result.At(next++) = factor * work.At(output);
        }
    }

    /// <param name="Sources">The slot of each of the tape's inputs. A negative one takes the next literal.</param>
    private sealed record Part(Tape Tape, int[] Sources, double[] Literals, int[] Rows, double Factor);
}
