using System.Runtime.CompilerServices;

namespace Rto.Equations.Graphs;

/// <summary>The operations of a graph, ordered by their number of operands. True is 1 and false is 0.</summary>
internal enum Op
{
    Constant, Input,
    Negate, Exp, Log, Log10, Sqrt, Abs, Sign, Sin, Cos, Tan, Tanh, Not,
    Add, Subtract, Multiply, Divide, Power, Min, Max, Less, LessOrEqual, Equal, Unequal, And, Or,
    Select,
}

/// <summary>What each operation computes. Folding, interpreted code and compiled code all come here, and so agree to the bit.</summary>
internal static class Operations
{
    public static int Arity(this Op op) => op < Op.Negate ? 0 : op < Op.Add ? 1 : op < Op.Select ? 2 : 3;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Apply(Op op, double a, double b, double c) => op switch
    {
        Op.Add => a + b,
        Op.Subtract => a - b,
        Op.Multiply => a * b,
        Op.Divide => a / b,
        Op.Negate => -a,
        Op.Exp => Math.Exp(a),
        Op.Log => Math.Log(a),
        Op.Log10 => Math.Log10(a),
        Op.Sqrt => Math.Sqrt(a),
        Op.Abs => Math.Abs(a),
        Op.Sign => a < 0 ? -1 : a > 0 ? 1 : 0,
        Op.Sin => Math.Sin(a),
        Op.Cos => Math.Cos(a),
        Op.Tan => Math.Tan(a),
        Op.Tanh => Math.Tanh(a),
        Op.Not => a == 0 ? 1 : 0,
        Op.Power => Math.Pow(a, b),
        Op.Min => Math.Min(a, b),
        Op.Max => Math.Max(a, b),
        Op.Less => a < b ? 1 : 0,
        Op.LessOrEqual => a <= b ? 1 : 0,
        Op.Equal => a == b ? 1 : 0,
        Op.Unequal => a != b ? 1 : 0,
        Op.And => a != 0 && b != 0 ? 1 : 0,
        Op.Or => a != 0 || b != 0 ? 1 : 0,
        Op.Select => a != 0 ? b : c,
        _ => double.NaN,
    };
}

/// <summary>One operation on earlier nodes. A constant keeps its bits in A and B; an input keeps its number in A.</summary>
internal readonly record struct Node(Op Op, int A, int B = 0, int C = 0)
{
    public double Value => BitConverter.Int64BitsToDouble(((long)A << 32) | (uint)B);

    public int this[int operand] => operand == 0 ? A : operand == 1 ? B : C;

    public static Node Of(double value)
    {
        long bits = BitConverter.DoubleToInt64Bits(value);
        return new(Op.Constant, (int)(bits >> 32), (int)bits);
    }

    /// <summary>The same operation on renumbered operands.</summary>
    public Node With(Func<int, int> renumber) => Op.Arity() switch
    {
        0 => this,
        1 => new(Op, renumber(A)),
        2 => new(Op, renumber(A), renumber(B)),
        _ => new(Op, renumber(A), renumber(B), renumber(C)),
    };

    public override int GetHashCode() => HashCode.Combine((int)Op, A, B, C);
}
