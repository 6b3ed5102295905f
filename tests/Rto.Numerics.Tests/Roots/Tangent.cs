namespace Rto.Numerics.Tests.Roots;

/// <summary>A value with its derivative in one direction, so that test problems get exact Jacobians from their equations.</summary>
internal readonly record struct Tangent(double Value, double Slope)
{
    public static implicit operator Tangent(double value) => new(value, 0);

    public static Tangent operator +(Tangent a, Tangent b) => new(a.Value + b.Value, a.Slope + b.Slope);

    public static Tangent operator -(Tangent a, Tangent b) => new(a.Value - b.Value, a.Slope - b.Slope);

    public static Tangent operator -(Tangent a) => new(-a.Value, -a.Slope);

    public static Tangent operator *(Tangent a, Tangent b) => new(a.Value * b.Value, a.Chain(b.Value) + b.Chain(a.Value));

    public static Tangent operator /(Tangent a, Tangent b) =>
        new(a.Value / b.Value, a.Chain(1 / b.Value) - b.Chain(a.Value / b.Value / b.Value));

    public static Tangent Exp(Tangent a) => new(Math.Exp(a.Value), a.Chain(Math.Exp(a.Value)));

    public static Tangent Log(Tangent a) => new(Math.Log(a.Value), a.Chain(1 / a.Value));

    public static Tangent Sin(Tangent a) => new(Math.Sin(a.Value), a.Chain(Math.Cos(a.Value)));

    public static Tangent Cos(Tangent a) => new(Math.Cos(a.Value), a.Chain(-Math.Sin(a.Value)));

    public static Tangent Atan(Tangent a) => new(Math.Atan(a.Value), a.Chain(1 / (1 + a.Value * a.Value)));

    public static Tangent Sqrt(Tangent a) => Pow(a, 0.5);

    public static Tangent Pow(Tangent a, double power) => new(Math.Pow(a.Value, power), a.Chain(power * Math.Pow(a.Value, power - 1)));

    public static Tangent Max(Tangent a, Tangent b) => a.Value >= b.Value ? a : b;

    /// <summary>The values, with a unit slope on the one at the index; −1 for none.</summary>
    public static Tangent[] Seed(ReadOnlySpan<double> values, int index)
    {
        var seeded = new Tangent[values.Length];
        for (int j = 0; j < seeded.Length; j++)
            seeded[j] = new(values[j], j == index ? 1 : 0);
        return seeded;
    }

    // What does not vary has no slope, even where the outer derivative is infinite.
    private double Chain(double outer) => Slope == 0 ? 0 : Slope * outer;
}
