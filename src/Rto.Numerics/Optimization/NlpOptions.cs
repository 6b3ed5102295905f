namespace Rto.Numerics.Optimization;

internal sealed record NlpOptions
{
    /// <summary>The relative error allowed in stationarity. Constraints and the objective are held to a tenth of it.</summary>
    public double Tolerance { get; init; } = 1e-8;

    /// <summary>Bounds <see cref="NlpResult.Iterations"/>.</summary>
    public int MaxIterations { get; init; } = 1000;
}
