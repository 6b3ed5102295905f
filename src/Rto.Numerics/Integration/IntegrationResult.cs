namespace Rto.Numerics.Integration;

internal enum IntegrationStatus
{
    Done,
    NoConsistentStart,

    /// <summary>The step fell to the resolution of time: the solution blows up, or the algebraic equations turn singular.</summary>
    StepTooSmall,

    /// <summary>Usually a switch that chatters.</summary>
    TooManySteps,

    NotANumber,
}

/// <param name="Time">The time reached, to which the states and sensitivities belong.</param>
/// <param name="NextStep">A good first step for a call that goes on from there.</param>
/// <param name="Steps">The number of accepted steps.</param>
/// <param name="IsConsistent">The algebraic equations are known to hold there to rounding error, and not just to the tolerance.</param>
internal readonly record struct IntegrationResult(IntegrationStatus Status, double Time, double NextStep, int Steps, bool IsConsistent = false);
