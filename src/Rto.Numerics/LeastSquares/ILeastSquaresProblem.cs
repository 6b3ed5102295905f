namespace Rto.Numerics.LeastSquares;

/// <summary>Residuals r(p), each already divided by its standard deviation.</summary>
internal interface ILeastSquaresProblem
{
    int Parameters { get; }

    int Residuals { get; }

    /// <summary>Fills r and ∂r/∂p (row-major). False where the model has no solution at p.</summary>
    bool Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian);
}
