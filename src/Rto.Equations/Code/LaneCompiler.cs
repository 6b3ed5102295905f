using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Rto.Equations.Graphs;

namespace Rto.Equations.Code;

/// <summary>The arguments are those of <see cref="Tape.Run(Span{Lanes}, ReadOnlySpan{Lanes}, int[], Span{Lanes})"/>.</summary>
internal delegate void LaneChunk(ref Lanes registers, ref Lanes values, ref int places, ref Lanes results);

/// <summary>Code for four points at once, which reads its inputs and adds to its results by a table of places.</summary>
internal sealed class LaneCompiler(Tape tape) : TapeCompiler<Lanes, LaneChunk>(tape)
{
    private const byte Values = 2, Results = 4;

    private static readonly MethodInfo Each = typeof(LaneOperations).GetMethod(nameof(LaneOperations.Each))!;
    private static readonly MethodInfo Spread = new Func<double, Lanes>(Vector256.Create).Method;

    private static readonly MethodInfo?[] MethodOf = Array.ConvertAll(Enum.GetValues<Op>(), op => op switch
    {
        Op.Add => Operator("op_Addition"),
        Op.Subtract => Operator("op_Subtraction"),
        Op.Multiply => Operator("op_Multiply"),
        Op.Divide => Operator("op_Division"),
        Op.Negate => typeof(Lanes).GetMethod("op_UnaryNegation"),
        _ => typeof(LaneOperations).GetMethod(op.ToString()),
    });

    protected override void Constant(ILGenerator il, double value)
    {
        il.Emit(OpCodes.Ldc_R8, value);
        il.Emit(OpCodes.Call, Spread);
    }

    protected override void AddressOfInput(ILGenerator il, int input) => AddressAt(il, Values, input);

    protected override void Compute(ILGenerator il, Node step, Action<int> load)
    {
        if (MethodOf[(int)step.Op] is not { } method)
        {
            CallGeneral(il, Each, 2, step, load);
            return;
        }
        Operands(step, load);
        il.Emit(OpCodes.Call, method);
    }

    protected override void Output(ILGenerator il, int output, Action<int> load)
    {
        AddressAt(il, Results, Tape.Inputs.Length + 1 + output);
        il.Emit(OpCodes.Dup);
        il.Emit(OpCodes.Ldobj, typeof(Lanes));
        load(Tape.Outputs[output]);
        AddressOfInput(il, Tape.Inputs.Length);
        il.Emit(OpCodes.Ldobj, typeof(Lanes));
        il.Emit(OpCodes.Call, MethodOf[(int)Op.Multiply]!);
        il.Emit(OpCodes.Call, MethodOf[(int)Op.Add]!);
        il.Emit(OpCodes.Stobj, typeof(Lanes));
    }

    private static MethodInfo Operator(string name) => typeof(Lanes).GetMethod(name, [typeof(Lanes), typeof(Lanes)])!;

    /// <summary>The address of the element of an argument that an entry of the table of places names.</summary>
    private static void AddressAt(ILGenerator il, byte argument, int entry)
    {
        il.Emit(OpCodes.Ldarg_S, argument);
        il.Emit(OpCodes.Ldarg_3);
        il.Emit(OpCodes.Ldc_I4, entry * sizeof(int));
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Ldind_U4);
        il.Emit(OpCodes.Conv_U);
        il.Emit(OpCodes.Ldc_I4, Unsafe.SizeOf<Lanes>());
        il.Emit(OpCodes.Conv_I);
        il.Emit(OpCodes.Mul);
        il.Emit(OpCodes.Add);
    }
}
