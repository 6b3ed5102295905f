namespace Rto.Estimation.Tests;

/// <summary>A rod of 40 cells that is heated at one end and read in two places, with an unknown heat input and loss.</summary>
public sealed class LowRankTests
{
    private const string Rod = """
        format: 1
        sections:
          s:
            unit:
              constants: {n: 40}
              parameters: {heat: 10, loss: {value: 0.05, min: 0}}
              states: {"T[1:n]": {start: 1}}
              equations: |
                for i in 1:n: der(T[i]) = if(i > 1, 20 * (T[i-1] - T[i]), heat) + if(i < n, 20 * (T[i+1] - T[i]), 0) - loss * T[i]
            measure: {"T[10]": {noise: 0.005}, "T[40]": {noise: 0.005}}
            estimator: {method: low-rank, parameters: [heat, loss]}
        plant: {sample: 1, duration: 60, disturbances: "s.heat = if(t > 20, 11, 10)"}
        """;

    private static readonly string[] Names = ["s.heat", "s.loss", "s.T[25]"];

    /// <summary>The largest difference in an estimate or its deviation, as a share of that deviation.</summary>
    [Theory]
    [InlineData(10, 0, 0.001)]
    [InlineData(1, 0.01, double.PositiveInfinity)]
    public void AFewColumnsGiveTheFullFilter(int rank, double least, double most)
    {
        const string Exact = "sections.s.estimator.states={T: {sd: 0, drift: 0}}";
        Trial full = new Trial(Rod, Exact, "sections.s.estimator.method=ekf").Run(), reduced = new Trial(Rod, Exact, $"sections.s.estimator.rank={rank}").Run();

        IEnumerable<double> differences =
            from name in Names
            let deviations = full.Deviations(name)
            from pair in new[] { (full.Estimates(name), reduced.Estimates(name)), (deviations, reduced.Deviations(name)) }
            from sample in pair.Item1.Zip(pair.Item2, deviations)
            select Math.Abs(sample.First - sample.Second) / sample.Third;
        Assert.InRange(differences.Max(), least, most);
    }

    [Fact]
    public void APlantThatWasOffBeforeTheStartIsFoundWithinAFewSamples()
    {
        Trial trial = new Trial(Rod, "plant.disturbances=s.heat = 11", "plant.duration=5").Run();

        trial.AssertRecovers("s.heat", 11, 0.3);
        Assert.Equal(trial.Truth("s.T[25]")[^1], trial.Estimates("s.T[25]")[^1], 0.02);
    }

    [Theory]
    [InlineData("0")]
    [InlineData("2.5")]
    [InlineData("201")]
    public void ABadRankIsRefused(string rank) =>
        Assert.Contains("a whole number from 1 to 200", Assert.Throws<Equations.InputException>(() => new Trial(Rod, $"sections.s.estimator.rank={rank}")).Message);
}
