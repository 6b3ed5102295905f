global using Lanes = System.Runtime.Intrinsics.Vector256<double>;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Rto.Equations.Graphs;
using Rto.Numerics.Dense;

namespace Rto.Equations.Code;

/// <summary>
/// <see cref="Operations"/> on four points at once, with the same bits in each lane. Compiled code calls the method that has the
/// name of an operation, or else <see cref="Each"/>.
/// </summary>
internal static class LaneOperations
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    [MethodImpl(Inline)]
    public static Lanes Apply(Op op, in Lanes a, in Lanes b, in Lanes c) => op switch
    {
        Op.Add => a + b,
        Op.Subtract => a - b,
        Op.Multiply => a * b,
        Op.Divide => a / b,
        Op.Negate => -a,
        Op.Select => Select(a, b, c),
        _ => Each(op, a, b),
    };

    [MethodImpl(Inline)]
    public static Lanes Sqrt(Lanes a) => Vector256.Sqrt(a);

    [MethodImpl(Inline)]
    public static Lanes Abs(Lanes a) => Vector256.Abs(a);

    [MethodImpl(Inline)]
    public static Lanes Min(Lanes a, Lanes b) => Vector256.Min(a, b);

    [MethodImpl(Inline)]
    public static Lanes Max(Lanes a, Lanes b) => Vector256.Max(a, b);

    [MethodImpl(Inline)]
    public static Lanes Less(Lanes a, Lanes b) => Vector256.LessThan(a, b) & Lanes.One;

    [MethodImpl(Inline)]
    public static Lanes LessOrEqual(Lanes a, Lanes b) => Vector256.LessThanOrEqual(a, b) & Lanes.One;

    [MethodImpl(Inline)]
    public static Lanes Equal(Lanes a, Lanes b) => Vector256.Equals(a, b) & Lanes.One;

    [MethodImpl(Inline)]
    public static Lanes And(Lanes a, Lanes b) => Vector256.AndNot(Lanes.One, Vector256.Equals(a, Lanes.Zero) | Vector256.Equals(b, Lanes.Zero));

    [MethodImpl(Inline)]
    public static Lanes Or(Lanes a, Lanes b) => Vector256.AndNot(Lanes.One, Vector256.Equals(a, Lanes.Zero) & Vector256.Equals(b, Lanes.Zero));

    [MethodImpl(Inline)]
    public static Lanes Select(Lanes a, Lanes b, Lanes c) => Vector256.ConditionalSelect(Vector256.Equals(a, Lanes.Zero), c, b);

    /// <summary>One lane after another, or just one if all are alike, as they are for an expression of the parameters.</summary>
    [MethodImpl(LaneSpans.Hot)]
    public static Lanes Each(Op op, Lanes a, Lanes b)
    {
        double first = One(op, a[0], b[0]);
        return IsUniform(a) && (op.Arity() == 1 || IsUniform(b))
            ? Vector256.Create(first)
            : Vector256.Create(first, One(op, a[1], b[1]), One(op, a[2], b[2]), One(op, a[3], b[3]));
    }

    [MethodImpl(Inline)]
    private static bool IsUniform(Lanes a) => a.AsInt64() == Vector256.Create(a.AsInt64()[0]);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double One(Op op, double a, double b) => Operations.Apply(op, a, b, 0);
}
