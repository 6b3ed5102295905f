namespace Rto.Numerics.Integration;

/// <summary>The error aimed at in each unknown y is Relative |y| + Absolute.</summary>
internal sealed record Tolerances(double Relative = 1e-6, double Absolute = 1e-8);
