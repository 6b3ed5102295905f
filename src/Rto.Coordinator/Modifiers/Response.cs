using MathNet.Numerics.LinearAlgebra;

namespace Rto.Coordinator.Modifiers;

/// <summary>Some quantities at a point, with a row of slopes for each.</summary>
internal sealed record Response(Vector<double> Values, Matrix<double> Slopes)
{
    /// <summary>Of terms, the last.</summary>
    public double Cost => Values[^1];

    public static Response Zero(int rows, int decisions) => new(CreateVector.Dense<double>(rows), CreateMatrix.Dense<double>(rows, decisions));

    public Response Plus(Response other) => new(Values + other.Values, Slopes + other.Slopes);

    /// <summary>Carried along its slopes by a step.</summary>
    public Response After(Vector<double> step) => this with { Values = Values + (Slopes * step) };
}

/// <summary>What is believed of each term, as a function of the point. Null where there is no steady state.</summary>
internal delegate Response? Surface(Vector<double> point);

/// <summary>One quadratic for each term, around a centre.</summary>
internal sealed record Quadratics(Vector<double> Centre, Response AtCentre, Matrix<double>[] Curvatures)
{
    private const double Nudge = 1e-5;

    /// <summary>The least curvature of a convex model in any direction, as a share of the largest.</summary>
    private const double Flattest = 0.1;

    public Response At(Vector<double> point)
    {
        Vector<double> step = point - Centre;
        Matrix<double> bend = CreateMatrix.DenseOfRowVectors(Curvatures.Select(curvature => curvature * step));
        return new(AtCentre.Values + ((AtCentre.Slopes + (bend / 2)) * step), AtCentre.Slopes + bend);
    }

    /// <summary>A surface's expansion with straight limits, and with a cost whose curvature is made positive (François and Bonvin, 2013).</summary>
    public static Surface Convex(Surface surface, Vector<double> centre)
    {
        if (surface(centre) is not { } here)
            return surface;
        Vector<double> cost = CreateVector.Dense(here.Values.Count, row => row == here.Values.Count - 1 ? 1.0 : 0);
        var spectrum = CurvatureOf(surface, centre, here, cost).Evd(Symmetricity.Symmetric);
        Vector<double> sizes = spectrum.D.Diagonal().PointwiseAbs();
        double floor = Flattest * Math.Max(sizes.Maximum(), here.Slopes.Row(cost.Count - 1).L2Norm());
        Matrix<double> bowl = (spectrum.EigenVectors * CreateMatrix.DenseOfDiagonalVector(sizes.PointwiseMaximum(floor))).TransposeAndMultiply(spectrum.EigenVectors);
        return new Quadratics(centre, here, [.. cost.Select(weight => weight * bowl)]).At;
    }

    /// <summary>The curvature of a weighted sum of the terms, by differences of their exact slopes.</summary>
    public static Matrix<double> CurvatureOf(Surface surface, Vector<double> point, Response here, Vector<double> weights)
    {
        Matrix<double> curvature = CreateMatrix.Dense<double>(point.Count, point.Count);
        for (int k = 0; k < point.Count; k++)
        {
            foreach (double step in (double[])[Nudge, -Nudge])
            {
                if (surface(point.Moved(k, step)) is not { } there)
                    continue;
                curvature.SetColumn(k, weights * (there.Slopes - here.Slopes) / step);
                break;
            }
        }
        return (curvature + curvature.Transpose()) / 2;
    }
}

internal static class Points
{
    public static Vector<double> Moved(this Vector<double> point, int axis, double step) => point.MapIndexed((k, value) => k == axis ? value + step : value, Zeros.Include);

    public static double DistanceTo(this Vector<double> point, Vector<double> other) => (point - other).L2Norm();
}
