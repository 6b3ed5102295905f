using System.Globalization;
using Rto.Coordinator.Batchwise;
using Rto.Coordinator.Modifiers;
using Rto.Coordinator.Optimizing;
using Rto.Coordinator.Strategies;
using Rto.Studies;
using Rto.Units;

namespace Rto.Coordinator.Tests.Batchwise;

/// <summary>The shipped study against a separate implementation with SciPy, at a relative tolerance of 1e-11.</summary>
public sealed class PenicillinTests
{
    private const double BestYield = 592.459;

    private static readonly bool IsFull = !string.IsNullOrEmpty(Environment.GetEnvironmentVariable("RTO_FULL"));

    private static readonly Dictionary<string, Study> Plants = new()
    {
        ["plant"] = Study.Load("penicillin"),
        ["no hydrolysis"] = Study.Load("penicillin", "plant.set={fermenter.mu_X: 0.092, fermenter.K_X: 0.15, fermenter.mu_P: 0.005, fermenter.K_P: 0.0002, fermenter.K_I: 0.1, fermenter.Y_XS: 0.45, fermenter.m_X: 0.014}"),
        ["model"] = Study.Load("penicillin", "plant.set=null"),
    };

    private static Study Shipped => Plants["plant"];

    [Theory]
    [InlineData("plant", 0.1, 0.04, "11.3258 0.924888 0.0337026 95.9719 88.7633 3.14209 662.477")]
    [InlineData("no hydrolysis", 0.1, 0.04, "11.3258 3.86863 0.0337026 95.9719 371.280 18.9031 1927.82")]
    [InlineData("model", 0.1, 0.04, "11.4142 0.887914 0.101089 95.9719 85.2148 2.44147 519.077")]
    [InlineData("plant", 50, 0.17, "45.0385 4.85133 0.00171541 119.498 579.723 1.35440 89.2058")]
    [InlineData("no hydrolysis", 50, 0.17, "45.0385 20.1359 0.00171541 119.498 2406.19 63.9483 -905.546")]
    [InlineData("model", 50, 0.17, "46.6238 3.41188 0.0665607 119.498 407.712 -11.5200 303.897")]
    public void EndValuesYieldAndGradientsAreTheReference(string plant, double charge, double feed, string printed)
    {
        Study study = Plants[plant];
        (BatchRun run, double yield) = study.TrueBatch(charge, feed);

        Agree(printed, [.. run.End.Values, yield, (study.TrueBatch(charge + 3, feed).Objective - yield) / 3, (study.TrueBatch(charge, feed + 0.5).Objective - yield) / 0.5]);
    }

    [Fact]
    public void AStarvedBatchIsNotClipped() => Agree("-312.076", Shipped.TrueBatch(50, 0.04).Objective);

    [Theory]
    [InlineData("plant", "54.7246 0.172775 592.459 592.459")]
    [InlineData("no hydrolysis", "56.27086 0.172775 2748.30 588.234")]
    [InlineData("model", "45.9179 0.172775 432.716 572.382")]
    public void OptimaAndTheirTrueYieldsAreTheReference(string plant, string printed)
    {
        Optimum optimum = Plants[plant].Best(ofPlant: true).Optimum;

        Agree(printed, [.. optimum.Decisions, optimum.Objective, Shipped.TrueBatch(optimum.Decisions).Objective]);
        Assert.True(optimum.Constraints[0].IsActive);
    }

    [Theory]
    [InlineData(0.1, 0.04, 0, 7, "3.41687 3.75350", new[] { 0.1, 0.0172121 })]
    [InlineData(50, 0.17, 5, 7, "4.73673 6.66857", new[] { 0.450104, 0.0169143 })]
    public void TheFirstSubsetAndItsFitAreTheReference(double charge, double feed, int first, int second, string scores, double[] fit)
    {
        int[] all = Shipped.Experiment.Strategy("variable").Parameters, subset = [all[first], all[second]];
        Adaptation Of(int[] slots) => new(new(slots, 2, true, new InputFilter([]), new("test")), new MeasuredModel(Shipped.EconomicModel, Shipped.Knowledge, slots), Shipped.Knowledge);
        PlantBatch Batch(params double[] decisions)
        {
            double[] values = Shipped.WholeModel.NewValues();
            values.Scatter(Shipped.Economics!.Decisions, decisions);
            return new(values, [.. Shipped.TrueBatch(decisions).Run.End.Values]);
        }

        (int Candidate, double Score)[] picks = [.. Of(all).Rank([Batch(charge, feed), Batch(charge + 3, feed), Batch(charge, feed + 0.5)]).Take(2)];
        Adaptation fitted = Of(subset);
        fitted.Adapt([Batch(charge, feed)], [.. Shipped.TrueBatch(charge, feed).Run.Path.Values], (_, _) => { });

        Assert.Equal([first, second], picks.Select(pick => pick.Candidate));
        Agree(scores, [.. picks.Select(pick => pick.Score)]);
        Assert.Equal(fit, fitted.Estimates, (a, b) => Math.Abs((a / b) - 1) < 1e-5);
    }

    [Fact]
    public void TheTwoStepSchemeStallsWhereTheReferenceDoes()
    {
        (int Round, double Charge)[] reference = [(1, 24.8238), (5, 31.2146), (10, 34.9837), (20, 34.2241), (35, 34.0163)];
        int rounds = IsFull ? 35 : 5;
        LocalRun run = LocalRun.Of(Study.Load("penicillin", $"plant.batches={rounds}"), "two-step");

        Assert.All(reference.Where(point => point.Round <= rounds), point => Assert.Equal(point.Charge, run.Optimizations[point.Round - 1].Decisions[0], 1e-3));
        Assert.InRange(Shipped.TrueBatch(run.Optimizations[^1].Decisions).Objective, IsFull ? 453.75 : 0, IsFull ? 453.8 : 0.8 * BestYield);
    }

    [Theory]
    [InlineData("fixed", 17)]
    [InlineData("variable", 4)]
    public void GradientMatchingEndsWithinHalfAPerCentOfTheBestYield(string strategy, int rounds)
    {
        LocalRun run = LocalRun.Of(IsFull ? Shipped : Study.Load("penicillin", $"plant.batches={3 * rounds}"), strategy);

        Assert.InRange(Shipped.TrueBatch(run.Optimizations[^1].Decisions).Objective, 0.995 * BestYield, BestYield + 1e-3);
        Assert.All(run.Readings("fermenter.V"), volume => Assert.InRange(volume, 0, 120.0002));
    }

    /// <summary>Each number, to the digits that are printed.</summary>
    private static void Agree(string printed, params double[] found) => Assert.Equal(printed, string.Join(' ', printed.Split(' ').Zip(
        found, (text, value) => value.ToString($"F{text.Length - text.IndexOf('.') - 1}", CultureInfo.InvariantCulture))));
}
