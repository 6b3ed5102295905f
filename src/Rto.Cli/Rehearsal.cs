using Rto.Cli.Printing;
using Rto.Coordinator.Optimizing;
using Rto.Coordinator.Strategies;
using Rto.Estimation.Detectors;
using Rto.Estimation.Estimators;
using Rto.Numerics.Optimization;
using Rto.Numerics.Roots;
using Rto.Numerics.Sparse;
using Rto.Studies;

namespace Rto.Cli;

/// <summary>
/// A small study's time goes on the runtime's loading of types and code, one piece after another. So other cores go ahead through the
/// same steps with tiny problems, while the first reads the arguments and the real study. Nothing of their results is used.
/// </summary>
internal static class Rehearsal
{
    private const string Plant = """
        format: 1
        sections:
          s:
            unit:
              inputs: {u: {value: 1, min: 0}}
              states: {x: 1}
              equations: der(x) = u - x
        economics: {maximize: s.x - s.u^2, subject_to: {limit: s.x <= 1}, decisions: [s.u]}
        """;

    public static void Start()
    {
        if (Environment.ProcessorCount == 1)
            return;
        new Thread(Read) { IsBackground = true }.Start();
        new Thread(Solve) { IsBackground = true }.Start();
    }

    private static void Read() => new Optimizer(Study.Load(StudySource.OfText(Plant)).EconomicModel).Solve();

    /// <summary>What comes late in a command, and can be done without waiting for a study.</summary>
    private static void Solve()
    {
        new RootSolver(new Pair()).Solve([1, 1], [], []);
        new InteriorPoint(new Pair()).Solve([1, 1]);
        _ = (StrategyPlan.Methods, EstimatorPlan.Methods, DetectorPlan.Methods);
        TextTable.Print([">x"], [[$"{1.5:G8}"]], TextWriter.Null);
    }

    /// <summary>As a system, x + y = 0 and x − y = 2. As a program, the least x + y ≥ 0 with x − y = 2.</summary>
    private sealed class Pair : INonlinearSystem, INonlinearProgram
    {
        public ReadOnlySpan<double> Lower => [-9, -9];

        public ReadOnlySpan<double> Upper => [9, 9];

        public ReadOnlySpan<double> ConstraintLower => [0, 0];

        public ReadOnlySpan<double> ConstraintUpper => [9, 0];

        public SparsePattern JacobianPattern { get; } = new(2, 2, [0, 1, 0, 1], [0, 0, 1, 1]);

        public SparsePattern HessianPattern { get; } = new(2, 2, [], []);

        public int Differential => 0;

        public void Residuals(ReadOnlySpan<double> x, Span<double> residuals) => (residuals[0], residuals[1]) = (x[0] + x[1], x[0] - x[1] - 2);

        public void Jacobian(ReadOnlySpan<double> x, Span<double> values) => (values[0], values[1], values[2], values[3]) = (1, 1, 1, -1);

        public double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
        {
            Residuals(x, constraints);
            return constraints[0];
        }

        public void Derivatives(ReadOnlySpan<double> x, Span<double> gradient, Span<double> jacobian)
        {
            (gradient[0], gradient[1]) = (1, 1);
            Jacobian(x, jacobian);
        }

        public void Hessian(ReadOnlySpan<double> x, double objectiveFactor, ReadOnlySpan<double> multipliers, Span<double> values)
        {
        }
    }
}
