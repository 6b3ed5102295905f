using Rto.Numerics.LeastSquares;
using Rto.Numerics.Tests.Roots;

namespace Rto.Numerics.Tests.LeastSquares;

/// <summary>The residuals model(p, xᵢ) − yᵢ. A value that is not finite is a failed evaluation.</summary>
internal sealed record CurveFit(int Parameters, double[] X, double[] Y, Func<Tangent[], double, Tangent> Model) : ILeastSquaresProblem
{
    public int Residuals => X.Length;

    public List<double[]> Tried { get; } = [];

    public bool Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
    {
        Tried.Add([.. parameters]);
        for (int i = 0; i < X.Length; i++)
        {
            residuals[i] = Model(Tangent.Seed(parameters, -1), X[i]).Value - Y[i];
            if (!double.IsFinite(residuals[i]))
                return false;
            for (int j = 0; j < Parameters; j++)
                jacobian[i * Parameters + j] = Model(Tangent.Seed(parameters, j), X[i]).Slope;
        }

        return true;
    }
}
