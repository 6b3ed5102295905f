namespace Rto.Numerics.Integration;

/// <summary>The user's tolerances as the limits that a step must meet.</summary>
internal sealed class ErrorScale
{
    private readonly double floor;

    public ErrorScale(Tolerances tolerances)
    {
        double relative = Math.Max(tolerances.Relative, 1e-14);
        floor = Math.Max(tolerances.Absolute / relative, 1e-100);
        Local = 0.2 * Math.Pow(relative, 0.8);
        IterationTolerance = Math.Max(Math.Min(0.03 * relative / Local, 0.03), 5e-15 / Local);
        Readings = Math.Min(Math.Max(relative, 1e-13) / Local, 1);
    }

    /// <summary>
    /// The relative limit on a step's error estimate. The estimate goes as h⁴ and the global error as h⁵, so a limit in
    /// proportion to the tolerance's 4/5 power makes the error proportional to the tolerance.
    /// </summary>
    public double Local { get; }

    /// <summary>The error that the Newton iteration may leave, as a fraction of that limit.</summary>
    public double IterationTolerance { get; }

    /// <summary>The error allowed in a reading between the ends of a step, as a fraction of that limit. It is of the estimate's own order.</summary>
    public double Readings { get; }

    /// <summary>What an error in y is relative to.</summary>
    public double Size(double y) => Math.Abs(y) + floor;
}
