using Rto.Numerics.Optimization;

namespace Rto.Numerics.Tests.Optimization;

/// <summary>
/// Programs in u₁, u₂, w₁, w₂ whose equations say w₁ = u₁ u₂ and w₂ = exp(u₁), mixed so that they differ by little.
/// </summary>
public sealed class FeasiblePathTests
{
    private const double Inf = double.PositiveInfinity, Gain = 1e9;

    private static readonly ModelForm Form = new(2, 2, 0);

    /// <summary>Maximizing u₁ u₂ on the line u₁ + u₂ = 2 gives u₁ = 1, or as near as w₂ may come.</summary>
    [Theory]
    [InlineData(Inf, 1)]
    [InlineData(3, 1)]
    [InlineData(2, 0.6931471805599453)]
    public void FindsTheOptimumAndItsMultipliers(double most, double best)
    {
        SmallProgram program = Program(most);
        FeasiblePath solver = Solver(program);
        NlpResult result = solver.Solve(program.Start);

        Assert.Equal(NlpStatus.Optimal, result.Status);
        Assert.True(solver.WasFollowed);
        Assert.All(result.Point.X.Zip([best, 2 - best, best * (2 - best), Math.Exp(best)]), pair => Assert.Equal(pair.Second, pair.First, 1e-6));
        Assert.Equal(best, result.Point.Multipliers[2], 1e-6);
        Assert.Equal((2 - (2 * best)) / Math.Exp(best), result.Point.BoundMultipliers[3], 1e-6);
        KktAssert.Holds(program, result);
    }

    [Fact]
    public void AWarmStartKeepsItsActiveBoundsAndNothingElseIsRemembered()
    {
        SmallProgram program = Program(2);
        FeasiblePath solver = Solver(program);
        NlpResult cold = solver.Solve(program.Start);
        program.RowUpper[2] = 2.02;
        NlpResult warm = solver.Solve(cold.Point);

        Assert.Equal(2.02 - Math.Log(2), warm.Point.X[1], 1e-6);
        Assert.InRange(warm.Iterations, 1, 5);
        Assert.Equal(Solver(program).Solve(cold.Point).Point.X, warm.Point.X);
    }

    [Fact]
    public void ABoundThatTheEquationsCannotMeetIsInfeasible()
    {
        SmallProgram program = Program(0.5);

        Assert.Equal(NlpStatus.Infeasible, Solver(program).Solve(program.Start).Status);
    }

    [Fact]
    public void WellConditionedEquationsStayInFullSpace()
    {
        SmallProgram program = Program(2, gain: 1);
        FeasiblePath solver = Solver(program);

        Assert.Equal(Math.Log(2), solver.Solve(program.Start).Point.X[0], 1e-7);
        Assert.False(solver.WasFollowed);
    }

    [Fact]
    public void ThePathTakesOverWhereFullSpaceGivesUp()
    {
        SmallProgram program = Program(2, gain: 1);
        FeasiblePath solver = new(program, Form, (used, options) => new InteriorPoint(used, options ?? new() { MaxIterations = 1 }));
        NlpResult result = solver.Solve(program.Start);

        Assert.True(solver.WasFollowed);
        Assert.Equal(Math.Log(2), result.Point.X[0], 1e-7);
    }

    /// <summary>With f = −w₁, the rows are w₁, w₂ and u₁ + u₂.</summary>
    [Fact]
    public void TheReducedDerivativesAreThoseOfTheClosedForm()
    {
        Random random = new(1);
        SmallProgram program = Program(Inf, gain: 1e3);
        ReducedProgram reduced = new(program, Form);
        Assert.True(reduced.Begin(program.Start, default));
        for (int trial = 0; trial < 20; trial++)
        {
            double[] u = [2 * random.NextDouble(), 2 * random.NextDouble()], weights = [random.NextDouble(), random.NextDouble(), random.NextDouble()];
            (double[] gradient, double[] jacobian, double[] hessian, double grown) = (new double[2], new double[6], new double[3], Math.Exp(u[0]));
            reduced.Derivatives(u, gradient, jacobian);
            reduced.Hessian(u, 3, weights, hessian);

            double[] expected = [-u[1], -u[0], u[1], grown, 1, u[0], 0, 1, weights[1] * grown, weights[0] - 3, 0];
            Assert.All(expected.Zip([.. gradient, .. jacobian, .. hessian]), pair => Assert.Equal(pair.First, pair.Second, 1e-9));
        }
    }

    private static SmallProgram Program(double most, double gain = Gain) => new(
        [0.3, 0.4, 0.12, Math.Exp(0.3)],
        x => -x[3],
        x =>
        {
            Jet second = x[4] - Jet.Exp(x[1]), both = x[3] - (x[1] * x[2]) + second;
            return [Constraint.Zero(gain * both), Constraint.Zero((gain * both) + second), Constraint.AtMost(x[1] + x[2], 2)];
        },
        [0, 0, -Inf, -Inf],
        [5, 5, Inf, most]);

    private static FeasiblePath Solver(SmallProgram program) => new(program, Form, (used, options) => new InteriorPoint(used, options));
}
