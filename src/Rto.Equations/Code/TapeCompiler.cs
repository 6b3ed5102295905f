using System.Reflection;
using System.Reflection.Emit;
using Rto.Equations.Graphs;

namespace Rto.Equations.Code;

/// <summary>Turns a tape into machine code, by way of IL that addresses the registers without bounds checks.</summary>
internal static class TapeCompiler
{
    /// <summary>The JIT stops optimizing a method of about a thousand steps, so a tape is cut well short of that.</summary>
    private const int StepsPerChunk = 200;

    private static readonly MethodInfo Apply = typeof(Operations).GetMethod(nameof(Operations.Apply))!;

    public delegate void Chunk(ref double registers);

    public static Chunk[] Compile(Node[] steps, int first) =>
        [.. Enumerable.Range(first, steps.Length - first).Chunk(StepsPerChunk).Select(chunk => Emit(steps, chunk))];

    private static Chunk Emit(Node[] steps, int[] chunk)
    {
        // The unused first argument makes a closed delegate, which is called without a shuffle of arguments.
        DynamicMethod method = new("tape", null, [typeof(object), typeof(double).MakeByRefType()], typeof(TapeCompiler).Module, true);
        ILGenerator il = method.GetILGenerator();
        foreach (int register in chunk)
        {
            Node step = steps[register];
            Address(il, register);
            if (step.Op == Op.Constant)
            {
                il.Emit(OpCodes.Ldc_R8, step.Value);
            }
            else if (Instruction(step.Op) is { } instruction)
            {
                Operands(il, steps, step);
                il.Emit(instruction);
            }
            else
            {
                il.Emit(OpCodes.Ldc_I4, (int)step.Op);
                Operands(il, steps, step);
                for (int unused = step.Op.Arity(); unused < 3; unused++)
                    il.Emit(OpCodes.Ldc_R8, 0.0);
                il.Emit(OpCodes.Call, Apply);
            }
            il.Emit(OpCodes.Stind_R8);
        }
        il.Emit(OpCodes.Ret);
        return method.CreateDelegate<Chunk>(null);
    }

    private static OpCode? Instruction(Op op) => op switch
    {
        Op.Add => OpCodes.Add,
        Op.Subtract => OpCodes.Sub,
        Op.Multiply => OpCodes.Mul,
        Op.Divide => OpCodes.Div,
        Op.Negate => OpCodes.Neg,
        _ => null,
    };

    private static void Operands(ILGenerator il, Node[] steps, Node step)
    {
        for (int i = 0; i < step.Op.Arity(); i++)
        {
            if (steps[step[i]].Op == Op.Constant)
            {
                il.Emit(OpCodes.Ldc_R8, steps[step[i]].Value);
                continue;
            }
            Address(il, step[i]);
            il.Emit(OpCodes.Ldind_R8);
        }
    }

    private static void Address(ILGenerator il, int register)
    {
        il.Emit(OpCodes.Ldarg_1);
        il.Emit(OpCodes.Ldc_I4, register * sizeof(double));
        il.Emit(OpCodes.Add);
    }
}
