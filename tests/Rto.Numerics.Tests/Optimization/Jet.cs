namespace Rto.Numerics.Tests.Optimization;

/// <summary>A value with its gradient and Hessian, by forward differentiation. A constant has empty derivatives.</summary>
internal readonly struct Jet(double value, double[] gradient, double[] hessian)
{
    public double Value => value;

    private int Size => gradient.Length;

    public static implicit operator Jet(double constant) => new(constant, [], []);

    public static Jet operator +(Jet a, Jet b) => Combine(a.Value + b.Value, a, b, 1, 1, 0, 0);

    public static Jet operator -(Jet a, Jet b) => Combine(a.Value - b.Value, a, b, 1, -1, 0, 0);

    public static Jet operator -(Jet a) => 0 - a;

    public static Jet operator *(Jet a, Jet b) => Combine(a.Value * b.Value, a, b, b.Value, a.Value, 0, 1);

    public static Jet operator /(Jet a, Jet b) => a * Pow(b, -1);

    public static Jet Variable(double value, int index, int size)
    {
        double[] gradient = new double[size];
        gradient[index] = 1;
        return new(value, gradient, new double[size * size]);
    }

    public static Jet Sq(Jet a) => a * a;

    public static Jet Pow(Jet a, double p) =>
        Apply(a, Math.Pow(a.Value, p), p * Math.Pow(a.Value, p - 1), p * (p - 1) * Math.Pow(a.Value, p - 2));

    public static Jet Sqrt(Jet a) => Pow(a, 0.5);

    public static Jet Exp(Jet a) => Apply(a, Math.Exp(a.Value), Math.Exp(a.Value), Math.Exp(a.Value));

    public static Jet Log(Jet a) => Apply(a, Math.Log(a.Value), 1 / a.Value, -1 / (a.Value * a.Value));

    public static Jet Sin(Jet a) => Apply(a, Math.Sin(a.Value), Math.Cos(a.Value), -Math.Sin(a.Value));

    public static Jet Cos(Jet a) => Apply(a, Math.Cos(a.Value), -Math.Sin(a.Value), -Math.Cos(a.Value));

    /// <summary>Φ, the standard normal distribution function.</summary>
    public static Jet Normal(Jet a)
    {
        double density = MathNet.Numerics.Distributions.Normal.PDF(0, 1, a.Value);
        return Apply(a, MathNet.Numerics.Distributions.Normal.CDF(0, 1, a.Value), density, -a.Value * density);
    }

    /// <summary>The sum of term(first) … term(last).</summary>
    public static Jet Sum(int first, int last, Func<int, Jet> term) =>
        Enumerable.Range(first, last - first + 1).Aggregate((Jet)0, (sum, i) => sum + term(i));

    public double First(int i) => Size == 0 ? 0 : gradient[i];

    public double Second(int i, int j) => Size == 0 ? 0 : hessian[i * Size + j];

    private static Jet Apply(Jet a, double result, double slope, double curvature) => Combine(result, a, 0, slope, 0, curvature, 0);

    /// <summary>The chain rule for f(a, b) with ∂²f/∂b² = 0.</summary>
    private static Jet Combine(double result, Jet a, Jet b, double fa, double fb, double faa, double fab)
    {
        int size = Math.Max(a.Size, b.Size);
        if (size == 0)
            return result;
        double[] first = new double[size];
        double[] second = new double[size * size];
        for (int i = 0; i < size; i++)
        {
            first[i] = Times(fa, a.First(i)) + Times(fb, b.First(i));
            for (int j = 0; j <= i; j++)
            {
                second[i * size + j] = second[j * size + i] = Times(fa, a.Second(i, j)) + Times(fb, b.Second(i, j))
                    + Times(faa, a.First(i) * a.First(j)) + Times(fab, a.First(i) * b.First(j) + a.First(j) * b.First(i));
            }
        }
        return new(result, first, second);
    }

    /// <summary>An infinite slope must not spoil the derivatives by variables that the argument does not depend on.</summary>
    private static double Times(double outer, double inner) => inner == 0 ? 0 : outer * inner;
}
