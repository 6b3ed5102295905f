using Rto.Equations.Code;
using Rto.Numerics.Sparse;

namespace Rto.Equations.Blocks;

/// <summary>The sparse Jacobian or weighted Hessian of a <see cref="BlockFunction"/> with respect to chosen slots.</summary>
internal sealed class BlockDerivative
{
    private readonly BlockFunction function;
    private readonly (Block Block, Tape Tape)[] parts;

    private BlockDerivative(BlockFunction function, int[] variables, bool second)
    {
        this.function = function;
        int[] columns = new int[variables.Length == 0 ? 0 : variables.Max() + 1];
        Array.Fill(columns, -1);
        for (int k = 0; k < variables.Length; k++)
            columns[variables[k]] = k;
        Func<int, char> roleOf = slot => slot < columns.Length && columns[slot] >= 0 ? Role.Variable : Role.Fixed;
        List<(Block, Tape)> used = new(function.Blocks.Count);
        List<int> rowOf = [], columnOf = [];
        foreach (Block block in function.Blocks)
        {
            DerivativeCode code = second ? block.Kernel.Hessian(block.Roles(roleOf)) : block.Kernel.Jacobian(block.Roles(roleOf));
            if (code.Rows.Length > 0)
                used.Add((block, code.Tape));
            for (int k = 0; k < code.Rows.Length; k++)
            {
                int column = columns[block.Slots[code.Columns[k]]];
                int row = second ? columns[block.Slots[code.Rows[k]]] : block.Rows[code.Rows[k]];
                rowOf.Add(second ? Math.Max(row, column) : row);
                columnOf.Add(second ? Math.Min(row, column) : column);
            }
        }
        parts = [.. used];
        Pattern = new(second ? variables.Length : function.Rows, variables.Length, [.. rowOf], [.. columnOf]);
    }

    public SparsePattern Pattern { get; }

    public BlockFunction Function => function;

    /// <summary>The blocks that have entries, each with its code for them.</summary>
    public ReadOnlySpan<(Block Block, Tape Tape)> Parts => parts;

    /// <summary>Column k is the derivative with respect to slot <c>variables[k]</c>.</summary>
    public static BlockDerivative Jacobian(BlockFunction function, int[] variables) => new(function, variables, second: false);

    /// <summary>The lower triangle of Σ weightᵣ ∇²rowᵣ.</summary>
    public static BlockDerivative Hessian(BlockFunction function, int[] variables) => new(function, variables, second: true);

    /// <summary>Fills the entries in the order of <see cref="Pattern"/>. Only a Hessian needs <paramref name="weights"/>.</summary>
    public void Evaluate(ReadOnlySpan<double> values, Span<double> entries, ReadOnlySpan<double> weights = default)
    {
        int next = 0;
        foreach ((Block block, Tape tape) in parts)
        {
            Span<double> registers = tape.Registers();
            int[] inputs = tape.Inputs, slots = block.Slots;
            for (int i = 0; i < inputs.Length; i++)
                registers[i] = inputs[i] < slots.Length ? function.Read(values, slots[inputs[i]]) : weights[block.Rows[inputs[i] - slots.Length]];
            tape.Run(registers);
            foreach (int output in tape.Outputs)
                entries[next++] = block.Factor * registers[output];
        }
    }
}
