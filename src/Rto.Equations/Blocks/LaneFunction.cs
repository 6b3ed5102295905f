using System.Runtime.CompilerServices;
using Rto.Equations.Code;
using Rto.Numerics.Dense;

namespace Rto.Equations.Blocks;

/// <summary>
/// A <see cref="BlockFunction"/> or its Jacobian at four value vectors at once, one in each lane. For one thread.
/// Literals are read from the value vector too, at the slots that the caller gives them.
/// </summary>
internal sealed class LaneFunction
{
    private readonly (Tape Tape, int[] Places)[] parts;
    private readonly int slots, results;
    private readonly LaneArray registers;

    public LaneFunction(BlockFunction function, Func<double, int> slotOfLiteral)
        : this(function, [.. function.Blocks.Select(block => (block, block.Kernel.Values))], null, slotOfLiteral)
    {
    }

    public LaneFunction(BlockDerivative jacobian, Func<double, int> slotOfLiteral)
        : this(jacobian.Function, jacobian.Parts, jacobian.Pattern.Count, slotOfLiteral)
    {
    }

    private LaneFunction(BlockFunction function, ReadOnlySpan<(Block Block, Tape Tape)> uses, int? entries, Func<double, int> slotOfLiteral)
    {
        (parts, results) = (new (Tape, int[])[uses.Length], entries ?? function.Rows);
        int longest = 0, entry = 0;
        for (int k = 0; k < parts.Length; k++)
        {
            (Block block, Tape tape) = uses[k];
            int inputs = tape.Inputs.Length;
            int[] places = new int[inputs + 1 + tape.Outputs.Length];
            for (int i = 0; i <= inputs; i++)
            {
                int? slot = i < inputs ? block.Slots[tape.Inputs[i]] : null;
                places[i] = slot >= 0 ? slot.Value : slotOfLiteral(slot is { } literal ? function.Read([], literal) : block.Factor);
                slots = Math.Max(slots, places[i] + 1);
            }
            for (int i = 0; i < tape.Outputs.Length; i++)
                places[inputs + 1 + i] = entries is null ? block.Rows[i] : entry++;
            (parts[k], longest) = ((tape, places), Math.Max(longest, tape.Steps.Length));
        }
        registers = new(longest);
    }

    [MethodImpl(LaneSpans.Hot)]
    public void Evaluate(ReadOnlySpan<Lanes> values, Span<Lanes> result)
    {
        values = values[..slots];
        result = result[..results];
        result.Zero();
        foreach ((Tape tape, int[] places) in parts)
            tape.Run(registers.Span, values, places, result);
    }
}
