using Rto.Equations.Graphs;

namespace Rto.Equations.Code;

/// <summary>Bounds on a value while an input ranges over an interval (Moore, 1966). NaN ends mean that nothing is known.</summary>
internal readonly record struct Interval(double Low, double High)
{
    private static readonly Interval Unknown = new(double.NaN, double.NaN);
    private static readonly Interval Either = new(0, 1);

    public Interval(double point) : this(point, point)
    {
    }

    public bool IsPoint => Low == High;

    private bool IsTrue => Low > 0 || High < 0;

    private bool IsFalse => Low == 0 && High == 0;

    public static Interval Apply(Op op, Interval a, Interval b, Interval c)
    {
        if (op == Op.Select)
            return a.IsTrue ? b : a.IsFalse ? c : new(Math.Min(b.Low, c.Low), Math.Max(b.High, c.High));
        if (a.IsPoint && (op.Arity() == 1 || b.IsPoint))
            return new(Operations.Apply(op, a.Low, b.Low, 0));
        return op switch
        {
            Op.Equal or Op.Unequal => a.High < b.Low || b.High < a.Low ? new(op == Op.Equal ? 0 : 1) : Either,
            Op.Add when a.Low + b.Low <= a.High + b.High => new(a.Low + b.Low, a.High + b.High),
            Op.Subtract when a.Low - b.High <= a.High - b.Low => new(a.Low - b.High, a.High - b.Low),
            Op.Less or Op.LessOrEqual when double.IsNaN(a.Low + a.High + b.Low + b.High) => Either,
            Op.Less => new(a.High < b.Low ? 1 : 0, a.Low < b.High ? 1 : 0),
            Op.LessOrEqual => new(a.High <= b.Low ? 1 : 0, a.Low <= b.High ? 1 : 0),
            Op.Multiply => Hull(a.Low * b.Low, a.Low * b.High, a.High * b.Low, a.High * b.High),
            Op.Not => a.IsTrue ? new(0) : Either,
            Op.And => a.IsFalse || b.IsFalse ? new(0) : a.IsTrue && b.IsTrue ? new(1) : Either,
            Op.Or => a.IsTrue || b.IsTrue ? new(1) : Either,
            Op.Abs when !a.IsTrue => new(0, Math.Max(-a.Low, a.High)),
            Op.Divide => b.IsTrue ? Hull(a.Low / b.Low, a.Low / b.High, a.High / b.Low, a.High / b.High) : Unknown,
            Op.Power when !a.IsTrue => b.Low > 0 ? Corners(op, a, b).Including(0) : Unknown,
            Op.Sin => Wave(op, a, Math.PI / 2),
            Op.Cos => Wave(op, a, 0),
            Op.Tan when a.Meets(Math.PI / 2, Math.PI) => Unknown,
            _ => Corners(op, a, op.Arity() == 1 ? a : b),
        };
    }

    /// <summary>Bounds on an operation that is monotone in each operand.</summary>
    private static Interval Corners(Op op, Interval a, Interval b) => Hull(
        Operations.Apply(op, a.Low, b.Low, 0), Operations.Apply(op, a.Low, b.High, 0), Operations.Apply(op, a.High, b.Low, 0), Operations.Apply(op, a.High, b.High, 0));

    private static Interval Hull(double a, double b, double c, double d) =>
        new(Math.Min(Math.Min(a, b), Math.Min(c, d)), Math.Max(Math.Max(a, b), Math.Max(c, d)));

    private static Interval Wave(Op op, Interval a, double crest)
    {
        Interval ends = Corners(op, a, a);
        return new(a.Meets(crest + Math.PI, Math.Tau) ? -1 : ends.Low, a.Meets(crest, Math.Tau) ? 1 : ends.High);
    }

    private bool Meets(double point, double period) => Math.Ceiling((Low - point) / period) <= (High - point) / period;

    private Interval Including(double value) => new(Math.Min(Low, value), Math.Max(High, value));
}
