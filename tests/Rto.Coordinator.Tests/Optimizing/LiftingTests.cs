using Rto.Coordinator.Optimizing;
using Rto.Equations.Blocks;
using Rto.Studies;
using Rto.Testing;
using Rto.Units;

namespace Rto.Coordinator.Tests.Optimizing;

/// <summary>Curved functions of plant-wide totals. Each well yields f = k g, with k = 1 + (sin i)/2.</summary>
public class LiftingTests
{
    private const int Wells = Lifting.Wide + 50;

    private const string Field = """
        format: 1
        constants: {N: 2}
        sections:
          well[1:N]:
            unit:
              inputs: {g: {value: 1, min: 0, max: 5}}
              parameters: {k: 1}
              states: {f: {start: 1}}
              equations: der(f) = k * g - f
            set: {k: 1 + 0.5 * sin(i)}
          header:
            unit:
              inputs: {load: 1}
              states: {p: {start: 1}}
              equations: der(p) = load - p
        economics:
          decisions: [well.g]
        """;

    private const string Gas = "sum(well[j].g for j in 1:N)", Margin = "sum(well[j].f - well[j].g^2 / 2 for j in 1:N)";

    private static readonly double[] Yields = [.. Enumerable.Range(1, Wells).Select(i => 1 + (0.5 * Math.Sin(i)))];

    /// <summary>Less 0.1 (Σ g)²/N, the optimum is g = k − 0.2 mean(g) = k − mean(k)/6.</summary>
    [Theory]
    [InlineData($"  maximize: {Margin} - 0.1 * {Gas}^2 / N")]
    [InlineData($"  maximize: {Margin} - 0.1 * N * header.p\nconnections: header.load = ({Gas} / N)^2")]
    [InlineData($"  maximize: {Margin} - 0.1 * exp(log({Gas}) + log({Gas})) / N")]
    public void A_cost_that_grows_with_the_square_of_a_total_stays_sparse_and_follows_a_change(string rest)
    {
        Study study = Load(rest);
        Optimizer optimizer = new(study.EconomicModel);
        double[] yields = [.. Yields];
        Optimum Solve()
        {
            Optimum optimum = optimizer.Solve();
            Assert.Equal(yields.Select(k => k - (yields.Average() / 6)), optimum.Decisions, (a, b) => Math.Abs(a - b) < 1e-7);
            return optimum;
        }

        Solve();
        optimizer.Values[study.Model.SlotOf("well[7].k")!.Value] = yields[6] *= 1.01;

        Assert.InRange(Solve().Iterations, 1, 3);
        Assert.InRange(new EconomicProgram(study.EconomicModel, optimizer.Values).Lifted()!.Value.Program.HessianPattern.Count, Wells, 2 * Wells);
    }

    /// <summary>With Σ g ≤ 0.8 N, g = k − λ for the price λ = mean(k) − 0.8. Written as a square, the limit has the slope 1.6 / N in Σ g.</summary>
    [Theory]
    [InlineData($"({Gas} / N)^2 <= 0.64")]
    [InlineData($"{{require: '({Gas} / N)^2 <= 0.64', penalty: 10 * N}}")]
    public void A_limit_on_a_curved_total_has_its_shadow_price(string limit)
    {
        (Optimum optimum, _) = Load($"  maximize: {Margin}\n  subject_to:\n    gas: {limit}").Optimize();

        double price = Yields.Average() - 0.8;
        Assert.Equal(Yields.Select(k => k - price), optimum.Decisions, (a, b) => Math.Abs(a - b) < 1e-7);
        Assert.Equal(price * Wells / 1.6, Assert.Single(optimum.Constraints).ShadowPrice, 1e-5);
    }

    [Fact]
    public void A_blend_that_no_mix_can_reach_is_missed_by_what_the_best_well_lacks()
    {
        Optimizer optimizer = new(Load($"  maximize: {Margin}\n  subject_to:\n    blend: sum(well[j].f for j in 1:N) / {Gas} >= 2\n    some: {Gas} >= 1").EconomicModel);

        Assert.Throws<NoSolutionException>(() => optimizer.Solve());

        Assert.Equal(2 - Yields.Max(), Assert.Single(optimizer.Compromise!.Missed).Amount, 1e-5);
    }

    [Fact]
    public void A_total_at_a_price_is_left_alone()
    {
        EconomicModel model = Load($"  maximize: {Margin} - header.load * {Gas}").EconomicModel;

        Assert.Null(new EconomicProgram(model, model.Plant.NewValues()).Lifted());
    }

    private static Study Load(string rest) => TestStudy.Of($"{Field}\n{rest}", $"N={Wells}");
}
