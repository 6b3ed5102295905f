namespace Rto.Numerics.Optimization;

/// <summary>Solves one <see cref="INonlinearProgram"/> again and again, for one thread at a time. A result does not depend on earlier solves.</summary>
internal interface INlpSolver
{
    /// <summary>Solves from a guess, which need not be feasible nor within the bounds.</summary>
    NlpResult Solve(ReadOnlySpan<double> start, CancellationToken cancel = default);

    /// <summary>Solves from the solution of a similar program; if that fails, from its x alone.</summary>
    NlpResult Solve(NlpPoint warm, CancellationToken cancel = default);
}
