using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Rto.Equations.Graphs;

namespace Rto.Equations.Code;

internal delegate void Chunk<T>(ref T registers);

/// <summary>
/// Turns a tape into machine code for numbers or for lanes, by way of IL that addresses the registers without bounds checks.
/// A result stays in a local, and is stored only if it is an output or a later chunk needs it.
/// </summary>
internal sealed class TapeCompiler<T>
{
    /// <summary>The JIT stops optimizing a method of about a thousand steps, so a tape is cut well short of that.</summary>
    private const int StepsPerChunk = 200;

    private readonly bool lanes = typeof(T) == typeof(Lanes);
    private readonly Node[] steps;
    private readonly int[] lastUse;

    public TapeCompiler(Tape tape)
    {
        steps = tape.Steps.ToArray();
        lastUse = new int[steps.Length];
        for (int k = 0; k < steps.Length; k++)
        {
            for (int i = 0; i < steps[k].Op.Arity(); i++)
                lastUse[steps[k][i]] = k;
        }
        foreach (int output in tape.Outputs)
            lastUse[output] = steps.Length;
        Chunks = new Chunk<T>[(steps.Length - tape.Inputs.Length + StepsPerChunk - 1) / StepsPerChunk];
        for (int k = 0, first = tape.Inputs.Length; k < Chunks.Length; k++, first += StepsPerChunk)
            Chunks[k] = Emit(first, Math.Min(first + StepsPerChunk, steps.Length));
    }

    public Chunk<T>[] Chunks { get; }

    private static void Address(ILGenerator il, int register)
    {
        il.Emit(OpCodes.Ldarg_1);
        il.Emit(OpCodes.Ldc_I4, register * Unsafe.SizeOf<T>());
        il.Emit(OpCodes.Add);
    }

    private Chunk<T> Emit(int first, int end)
    {
        // The unused first argument makes a closed delegate, which is called without a shuffle of arguments.
        DynamicMethod method = new("tape", null, [typeof(object), typeof(T).MakeByRefType()], typeof(Tape).Module, true) { InitLocals = false };
        ILGenerator il = method.GetILGenerator();
        LocalBuilder?[] locals = new LocalBuilder?[end - first];
        for (int register = first; register < end; register++)
        {
            if (steps[register].Op != Op.Constant)
            {
                Compute(il, steps[register], Load);
                il.Emit(OpCodes.Stloc, locals[register - first] = il.DeclareLocal(typeof(T)));
            }
            if (lastUse[register] >= (steps[register].Op == Op.Constant ? steps.Length : end))
            {
                Address(il, register);
                Load(register);
                il.Emit(OpCodes.Stobj, typeof(T));
            }
        }
        il.Emit(OpCodes.Ret);
        return method.CreateDelegate<Chunk<T>>(null);

        void Load(int register)
        {
            if (register >= 0 && steps[register].Op != Op.Constant)
            {
                if (register >= first)
                {
                    il.Emit(OpCodes.Ldloc, locals[register - first]!);
                    return;
                }
                Address(il, register);
                il.Emit(OpCodes.Ldobj, typeof(T));
                return;
            }
            il.Emit(OpCodes.Ldc_R8, register < 0 ? 0 : steps[register].Value);
            if (lanes)
                il.Emit(OpCodes.Call, Methods.Spread);
        }
    }

    /// <summary>Leaves a step's value on the stack. <paramref name="load"/> puts a register there, or for −1 a zero.</summary>
    private void Compute(ILGenerator il, Node step, Action<int> load)
    {
        OpCode? instruction = lanes ? null : Methods.Instruction(step.Op);
        MethodInfo? own = lanes ? Methods.OnLanes[(int)step.Op] : null;
        bool general = instruction is null && own is null;
        if (general)
            il.Emit(OpCodes.Ldc_I4, (int)step.Op);
        for (int i = 0; i < (!general ? step.Op.Arity() : lanes ? 2 : 3); i++)
            load(i < step.Op.Arity() ? step[i] : -1);
        if (instruction is { } code)
            il.Emit(code);
        else
            il.Emit(OpCodes.Call, own ?? (lanes ? Methods.Each : Methods.Apply));
    }
}

file static class Methods
{
    public static readonly MethodInfo Apply = typeof(Operations).GetMethod(nameof(Operations.Apply))!;
    public static readonly MethodInfo Each = typeof(LaneOperations).GetMethod(nameof(LaneOperations.Each))!;
    public static readonly MethodInfo Spread = new Func<double, Lanes>(Vector256.Create).Method;

    public static readonly MethodInfo?[] OnLanes = Array.ConvertAll(Enum.GetValues<Op>(), op => op switch
    {
        Op.Add => Operator("op_Addition"),
        Op.Subtract => Operator("op_Subtraction"),
        Op.Multiply => Operator("op_Multiply"),
        Op.Divide => Operator("op_Division"),
        Op.Negate => typeof(Lanes).GetMethod("op_UnaryNegation"),
        _ => typeof(LaneOperations).GetMethod(op.ToString()),
    });

    public static OpCode? Instruction(Op op) => op switch
    {
        Op.Add => OpCodes.Add,
        Op.Subtract => OpCodes.Sub,
        Op.Multiply => OpCodes.Mul,
        Op.Divide => OpCodes.Div,
        Op.Negate => OpCodes.Neg,
        _ => null,
    };

    private static MethodInfo Operator(string name) => typeof(Lanes).GetMethod(name, [typeof(Lanes), typeof(Lanes)])!;
}
