using Rto.Equations;
using Rto.Numerics.Optimization;
using Rto.Numerics.Optimization.Ipopt;
using Rto.Units.Documents;

namespace Rto.Coordinator.Optimizing;

/// <summary>Who solves a study's economic programs. A study that names Ipopt can be read, and its journal opened, without it.</summary>
/// <param name="IpoptAt">Where Ipopt is asked for; null for our own solver.</param>
internal sealed record SolverChoice(SourcePosition? IpoptAt)
{
    public const string Key = "solver", OwnName = "builtin", IpoptName = "ipopt";

    public static SolverChoice Own { get; } = new(IpoptAt: null);

    public string Name => IpoptAt is null ? OwnName : IpoptName;

    public static SolverChoice Read(Options economics) => economics.Map.Text(Key) is { } name ? Named(name, economics.Map[Key]!.At) : Own;

    public static SolverChoice Named(string name, SourcePosition at) => name switch
    {
        OwnName => Own,
        IpoptName => new(at),
        _ => throw new InputException(at, $"the solver must be '{OwnName}' or '{IpoptName}', but is '{name}'."),
    };

    /// <exception cref="InputException">It is not installed.</exception>
    public void RequireInstalled()
    {
        if (IpoptAt is not { } at || IpoptLibrary.Installed is not null)
            return;
        throw new InputException(at, $"{IpoptLibrary.Absence} Install it (on Debian and Ubuntu: coinor-libipopt-dev), "
            + $"give its library's path in RTO_IPOPT, or use the solver '{OwnName}'.");
    }

    /// <summary>A solver for an economic program with slacks added.</summary>
    public FeasiblePath For(ElasticProgram elastic, EconomicProgram economic) => new(elastic, economic.Form, For);

    public INlpSolver For(INonlinearProgram program, NlpOptions? options = null)
    {
        RequireInstalled();
        return LiftedSolver.For(program, sparse => IpoptAt is null ? new InteriorPoint(sparse, options) : new IpoptSolver(sparse, options));
    }
}
