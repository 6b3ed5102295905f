using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Control;
using Rto.Studies;
using Rto.Testing;
using static Rto.Coordinator.Tests.Plants;

namespace Rto.Coordinator.Tests.Control;

public sealed class PredictiveTests
{
    private const string Free = "economics.decisions=[]";

    /// <summary>The best two moves by least squares on the two lags' own closed form, from their absolute states.</summary>
    [Fact]
    public void WithoutLimitsEachMoveIsTheLeastSquaresOne()
    {
        LocalRun run = LocalRun.Of(Pair, Free, "plant.duration=30", "plant.disturbances=[\"c.setpoint[1] = if(t < 3, 2.5, 3.5)\", \"c.setpoint[2] = if(t < 3, 0.5, 0)\"]");
        static Vector<double> Residuals(double[] now, double[] moves)
        {
            (double a, double b, double u, double v) = (now[0], now[1], now[2], now[3]);
            List<double> terms = [.. moves.Select((move, k) => Math.Sqrt(k % 2 == 0 ? 2 : 0.5) * move)];
            for (int i = 0; i < 6; i++)
            {
                (u, v) = i < 2 ? (u + moves[2 * i], v + moves[(2 * i) + 1]) : (u, v);
                a += ((2 * u) + v - a) * (1 - Math.Exp(-0.25));
                b += (u - v - b) * (1 - Math.Exp(-0.5));
                terms.AddRange(a - 3.5, Math.Sqrt(3) * b);
            }
            return CreateVector.DenseOfEnumerable(terms);
        }

        for (int k = 2; k < 29; k++)
        {
            double[] now = [run.Readings("s.a")[k], run.Readings("s.b")[k], run.Commands("s.u")[k], run.Commands("s.v")[k]];
            Vector<double> idle = Residuals(now, new double[4]);
            Vector<double> best = CreateMatrix.DenseOfColumnVectors(CreateMatrix.DenseIdentity<double>(4).ToRowArrays().Select(unit => Residuals(now, unit) - idle)).Solve(-idle);
            Assert.Equal(best[0], run.Moves("s.u")[k], 1e-5);
            Assert.Equal(best[1], run.Moves("s.v")[k], 1e-5);
        }
    }

    [Theory]
    [InlineData("sections.s.estimator=null")]
    [InlineData("sections.s.estimator=ekf")]
    [InlineData("c.period=3")]
    [InlineData("s.measure.a={every: 3, delay: 2}")]
    [InlineData("control.c={method: mpc, controlled: [s.a, s.b], manipulated: [s.u, s.v]}")]
    public void AWrongModelAndALoadLeaveNoOffset(string change)
    {
        LocalRun run = LocalRun.Of(
            Pair, change, "plant.duration=400", "plant.set={s.g: 2.6}", "plant.disturbances=s.d = if(t < 10, 0, 0.7)", "strategies.it={method: ropa}");

        Assert.Equal(4, run.Readings("s.a").Last(double.IsFinite), 1e-4);
        Assert.Equal(1, run.Readings("s.b")[^1], 1e-4);
    }

    [Fact]
    public void InputsAndMovesKeepTheirLimitsUnderAnySetPoints()
    {
        Random random = new(5);
        string Steps() => string.Join(" + ", Enumerable.Range(1, 6).Select(k => $"{(8 * random.NextDouble()) - 4:F2} * (t > {20 * k})"));
        for (int trial = 0; trial < 5; trial++)
        {
            LocalRun run = LocalRun.Of(
                Pair, Free, "c.manipulated.s.u.max_move=0.1", "c.manipulated.s.v.max_move=0.3", "s.u.max=1.5", $"plant.disturbances=[\"c.setpoint[1] = 2.5 + {Steps()}\", \"c.setpoint[2] = 0.5 + {Steps()}\"]");
            Assert.Empty(run.Notes);
            Assert.All(run.Commands("s.u"), u => Assert.InRange(u, -3, 1.5));
            Assert.All(run.Commands("s.v"), v => Assert.InRange(v, -3, 3));
            Assert.Equal(0.1, run.Moves("s.u").Max(Math.Abs), 1e-12);
            Assert.InRange(run.Moves("s.v").Max(Math.Abs), 0.01, 0.3 + 1e-12);
        }
    }

    [Fact]
    public void AnInputThatStartsBeyondItsBoundReturnsAtFullSpeed()
    {
        LocalRun run = LocalRun.Of(Pair, "s.u.max=0.5", "c.manipulated.s.u.max_move=0.1");

        Assert.Empty(run.Notes);
        Assert.All(run.Moves("s.u")[..5], move => Assert.Equal(-0.1, move, 1e-9));
    }

    [Theory]
    [InlineData("[9, 2]")]
    [InlineData("[2, -6]")]
    [InlineData("[30, 1]")]
    [InlineData("[-9, 3]")]
    public void ASetPointOutOfReachIsScoredWhereTheLoopReallySettles(string setPoints)
    {
        Study study = TestStudy.Of(Pair, $"c.setpoint={setPoints}");
        LocalRun run = LocalRun.Of(study);
        RestProblem rest = new(study.ClosedModel, study.Controllers);

        Assert.Null(rest.Solve());
        Assert.NotEmpty(rest.Saturated);
        Assert.Equal(run.Commands("s.u")[^1], study.ClosedModel.Named(rest.Values)["s.u"], 1e-5);
        Assert.Equal(run.Commands("s.v")[^1], study.ClosedModel.Named(rest.Values)["s.v"], 1e-5);
    }

    /// <summary>The input acts in one section, which has no states, and shows in the next.</summary>
    [Theory]
    [InlineData("tank.y")]
    [InlineData("valve.flow")]
    public void ALoopMayCrossSectionsAndAlgebraics(string controlled)
    {
        LocalRun run = LocalRun.Of($$$"""
            format: 1
            sections:
              valve:
                unit: {inputs: {x: 2}, algebraics: {flow: 1}, equations: 0 = flow^3 + flow - 10 * x}
                measure: [flow]
              tank:
                unit: {inputs: {feed: 0}, states: {y: 1}, equations: der(y) = (feed - y) / 3}
                measure: [y]
            connections: tank.feed = valve.flow
            control:
              c: {method: mpc, controlled: {{{controlled}}}, manipulated: valve.x}
            economics: {minimize: (tank.y - 3)^2, decisions: [c.setpoint]}
            plant: {sample: 1, duration: 100}
            strategies: {ropa: {}}
            """);

        Assert.Equal(3, run.Commands("valve.x")[^1], 1e-4);
    }
}
