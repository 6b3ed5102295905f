using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using Rto.Equations.Graphs;

namespace Rto.Equations.Code;

/// <summary>
/// Turns a tape into machine code, by way of IL that addresses memory without bounds checks.
/// A result stays in a local, and goes to its register only if a later chunk or the caller needs it there.
/// </summary>
/// <typeparam name="T">What a register holds.</typeparam>
/// <typeparam name="TChunk">The delegate for a piece of the code. Its first argument is the registers.</typeparam>
internal abstract class TapeCompiler<T, TChunk>(Tape tape)
    where TChunk : Delegate
{
    /// <summary>The JIT stops optimizing a method of about a thousand steps, so a tape is cut well short of that.</summary>
    private const int StepsPerChunk = 160;

    protected Tape Tape => tape;

    public TChunk[] Compile()
    {
        ReadOnlySpan<Node> steps = tape.Steps;
        int[] lastUse = new int[steps.Length], firstOutput = new int[steps.Length], nextOutput = new int[tape.Outputs.Length];
        Array.Fill(firstOutput, -1);
        for (int output = nextOutput.Length - 1; output >= 0; output--)
            (nextOutput[output], firstOutput[tape.Outputs[output]]) = (firstOutput[tape.Outputs[output]], output);
        for (int k = 0; k < steps.Length; k++)
        {
            for (int i = 0; i < steps[k].Op.Arity(); i++)
                lastUse[steps[k][i]] = k;
        }

        // The unused first argument makes a closed delegate, which is called without a shuffle of arguments.
        Type[] arguments = [typeof(object), .. Array.ConvertAll(typeof(TChunk).GetMethod("Invoke")!.GetParameters(), parameter => parameter.ParameterType)];
        List<TChunk> chunks = [];
        for (int first = 0; first < steps.Length; first += StepsPerChunk)
        {
            DynamicMethod method = new("tape", null, arguments, typeof(Tape).Module, true) { InitLocals = false };
            ILGenerator il = method.GetILGenerator();
            Dictionary<int, LocalBuilder> locals = [];
            Action<int> load = register => Load(il, locals, register);
            for (int k = first, end = Math.Min(first + StepsPerChunk, steps.Length); k < end; k++)
            {
                if (steps[k].Op.Arity() > 0)
                {
                    Compute(il, steps[k], load);
                    il.Emit(OpCodes.Stloc, locals[k] = il.DeclareLocal(typeof(T)));
                    if (lastUse[k] >= end)
                        Store(il, k, load);
                }
                for (int output = firstOutput[k]; output >= 0; output = nextOutput[output])
                    Output(il, output, load);
            }
            il.Emit(OpCodes.Ret);
            chunks.Add(method.CreateDelegate<TChunk>(null));
        }
        return [.. chunks];
    }

    protected static void Address(ILGenerator il, int register)
    {
        il.Emit(OpCodes.Ldarg_1);
        il.Emit(OpCodes.Ldc_I4, register * Unsafe.SizeOf<T>());
        il.Emit(OpCodes.Add);
    }

    protected static void Store(ILGenerator il, int register, Action<int> load)
    {
        Address(il, register);
        load(register);
        il.Emit(OpCodes.Stobj, typeof(T));
    }

    protected static void Operands(Node step, Action<int> load)
    {
        for (int i = 0; i < step.Op.Arity(); i++)
            load(step[i]);
    }

    protected abstract void Constant(ILGenerator il, double value);

    protected abstract void AddressOfInput(ILGenerator il, int input);

    /// <summary>Leaves a step's value on the stack. <paramref name="load"/> puts that of a register there.</summary>
    protected abstract void Compute(ILGenerator il, Node step, Action<int> load);

    protected abstract void Output(ILGenerator il, int output, Action<int> load);

    /// <summary>Calls a method that takes any operation, and so many operands, of which those not needed are zero.</summary>
    protected void CallGeneral(ILGenerator il, MethodInfo method, int operands, Node step, Action<int> load)
    {
        il.Emit(OpCodes.Ldc_I4, (int)step.Op);
        Operands(step, load);
        for (int unused = step.Op.Arity(); unused < operands; unused++)
            Constant(il, 0);
        il.Emit(OpCodes.Call, method);
    }

    private void Load(ILGenerator il, Dictionary<int, LocalBuilder> locals, int register)
    {
        Node step = tape.Steps[register];
        if (step.Op == Op.Constant)
        {
            Constant(il, step.Value);
            return;
        }
        if (!locals.TryGetValue(register, out LocalBuilder? local))
        {
            if (step.Op == Op.Input)
                AddressOfInput(il, register);
            else
                Address(il, register);
            il.Emit(OpCodes.Ldobj, typeof(T));
            il.Emit(OpCodes.Stloc, local = locals[register] = il.DeclareLocal(typeof(T)));
        }
        il.Emit(OpCodes.Ldloc, local);
    }
}

internal delegate void Chunk(ref double registers);

/// <summary>Code that finds its inputs in their registers, and leaves its outputs in theirs.</summary>
internal sealed class ScalarCompiler(Tape tape) : TapeCompiler<double, Chunk>(tape)
{
    private static readonly MethodInfo Apply = typeof(Operations).GetMethod(nameof(Operations.Apply))!;

    protected override void Constant(ILGenerator il, double value) => il.Emit(OpCodes.Ldc_R8, value);

    protected override void AddressOfInput(ILGenerator il, int input) => Address(il, input);

    protected override void Output(ILGenerator il, int output, Action<int> load) => Store(il, Tape.Outputs[output], load);

    protected override void Compute(ILGenerator il, Node step, Action<int> load)
    {
        if (Instruction(step.Op) is not { } instruction)
        {
            CallGeneral(il, Apply, 3, step, load);
            return;
        }
        Operands(step, load);
        il.Emit(instruction);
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
}
