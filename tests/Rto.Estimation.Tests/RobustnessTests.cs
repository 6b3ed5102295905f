using static Rto.Estimation.Tests.Plants;

namespace Rto.Estimation.Tests;

public sealed class RobustnessTests
{
    /// <summary>The batch reaction 2A → B with only the total pressure measured, from a poor guess (Haseltine and Rawlings, 2005).</summary>
    private const string Batch = """
        format: 1
        sections:
          s:
            unit:
              states: {A: {start: 0.1, min: 0}, B: {start: 4.5, min: 0}}
              equations: |
                der(A) = -2 * 0.16 * A^2
                der(B) = 0.16 * A^2
                pressure = A + B
            measure: {pressure: {noise: 0.1}}
            estimator: {states: {A: {sd: 6, drift: 0.003}, B: {sd: 6, drift: 0.003}}}
        plant: {sample: 0.1, duration: 10, start: given, set: {s.A: {start: 3}, s.B: {start: 1}}}
        """;

    [Fact]
    public void TheExtendedFilterGivesANegativePressure() => Assert.InRange(new Trial(Batch).Run().Estimates("s.A").Min(), -10, -0.1);

    [Theory]
    [InlineData("cekf")]
    [InlineData("mhe")]
    public void AConstrainedEstimatorDoesNot(string method)
    {
        Trial trial = new Trial(Batch, Method(method)).Run();
        Assert.All(trial.Estimates("s.A").Concat(trial.Estimates("s.B")), pressure => Assert.True(pressure >= 0));
        Assert.Empty(trial.NotesOf(Note.Failure));
        Assert.Equal(3 / (1 + (0.32 * 3 * 10)), trial.Estimates("s.A")[^1], 0.1);
    }

    /// <summary>For e ~ N(1, σ²), e² has the mean 1 + σ², the variance 4σ² + 2σ⁴ and the covariance 2σ² with e.</summary>
    [Fact]
    public void TheUnscentedFilterHasTheExactMomentsOfASquare()
    {
        Trial trial = new(Exchanger.Replace("20 + (hot - 20) * exp(-k)", "k^2").Replace("{k: {}}", "{k: {sd: 0.5, drift: 0}}"), Method("ukf"));
        double gain = 0.5 / (1 + 0.125 + 0.0025);
        Assert.Equal(1 + (gain * (trial.Readings[0][0] - 1.25)), trial.Run().Estimates("s.k")[0], 1e-12);
        Assert.Equal(Math.Sqrt(0.25 - (gain * 0.5)), trial.Deviations("s.k")[0], 1e-12);
    }

    /// <summary>One reading is far more exact than the prior, so the minimum is where the model meets it. One linearization stops short.</summary>
    [Fact]
    public void TheHorizonEstimatorIteratesToTheMinimum()
    {
        Trial trial = new Trial(Exchanger, Method("mhe")).Run();
        Assert.Equal(-Math.Log((trial.Readings[0][0] - 20) / 70), trial.Estimates("s.k")[0], 5e-4);
    }

    [Theory]
    [MemberData(nameof(Trial.EachFilter), MemberType = typeof(Trial))]
    public void ASpikeIsSetAsideAndNotedOnce(string method)
    {
        foreach (string timing in (string[])["", ", delay: 3"])
        {
            Trial trial = new(Tank.Replace("c: {noise: 0.2%", "c: {noise: 0.2%" + timing), Method(method));
            trial.Readings[79][0] = double.NaN;
            double[] without = trial.Run().Estimates("s.k");
            trial.Readings[79][0] = 0.5;
            Assert.Equal(without, trial.Run().Estimates("s.k"), (a, b) => Math.Abs(a - b) < 1e-6);
            Note note = Assert.Single(trial.Notes);
            Assert.Equal((80, Note.Outlier), (note.Sample, note.Kind));
            Assert.StartsWith("s.c = 0.5 ", note.Text);
        }
    }

    [Fact]
    public void WithTheGateOffASpikeIsBelieved()
    {
        Trial trial = new(Tank, "sections.s.estimator.gate=off");
        trial.Readings[79][0] = 0.5;
        Assert.Empty(trial.Run().Notes);
        Assert.InRange(trial.Estimates("s.k")[79], 0, 1.2);
    }

    [Theory]
    [MemberData(nameof(Trial.EachFilter), MemberType = typeof(Trial))]
    public void ARealStepDoesNotLockTheFilterOut(string method)
    {
        Trial trial = new Trial(Tank.Replace("set: {s.k: 1.3}", "disturbances: 's.k = if(t < 50, 1, 2)'"), Method(method)).Run();
        trial.AssertRecovers("s.k", 2, 0.02);
        Assert.InRange(trial.NotesOf(Note.Outlier).Count, 1, 8);
    }

    [Theory]
    [MemberData(nameof(Trial.EachFilter), MemberType = typeof(Trial))]
    public void AnEstimateStaysWhereTheModelHasAValue(string method)
    {
        string study = Exchanger.Replace("20 + (hot - 20) * exp(-k)", "10 * sqrt(1.015 - k)").Replace("s.k: 1.3", "s.k: 1.013");
        Trial trial = new Trial(study, Method(method)).Run();
        Assert.Empty(trial.NotesOf(Note.Failure));
        Assert.InRange(trial.Estimates("s.k").Max(), 1.013, 1.015);
        Assert.InRange(trial.Rmse("s.k", skip: 20), 0, 0.002);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void EachReadingThatCannotBeUsedIsNotedOnce(int delay)
    {
        string study = Exchanger.Replace("exp(-k)", "k + 0.001 * sqrt(hot + 0.5 - t)").Replace("noise: 0.05", $"noise: 0.05, delay: {delay}");
        Trial trial = new Trial(study.Replace("s.k: 1.3", "s.hot: 150")).Run();
        Assert.Equal(Enumerable.Range(91 + delay, 30 - delay), trial.NotesOf(Note.Failure).Select(note => note.Sample));
        Assert.Equal(trial.Estimates("s.k")[89 + delay], trial.Estimates("s.k")[^1]);
    }

    [Theory]
    [MemberData(nameof(Trial.EachFilter), MemberType = typeof(Trial))]
    public void AFilterFindsItsWayBackWhenAnInputLeavesItWithNoValue(string method)
    {
        string study = Exchanger.Replace("20 + (hot - 20) * exp(-k)", "10 * sqrt(hot / 60 - k)").Replace("measure: {", "measure: {hot: {}, ")
            .Replace("set: {s.k: 1.3}", "disturbances: \"s.hot = if(t < 50, 90, 59)\\ns.k = if(t < 50, 1, 0.9)\"");
        new Trial(study, Method(method)).Run().AssertRecovers("s.k", 0.9, 0.005);
    }

    [Fact]
    public void TheReducedFilterKeepsAParameterThatIsSeenThroughMuchNoise()
    {
        string study = Tank.Replace("0.2%", "20%").Replace("{k: {}}", "{k: {drift: 0.1}}");
        Assert.Equal(new Trial(study).Run().Bits, new Trial(study, Method("rekf")).Run().Bits);
    }

    [Theory]
    [InlineData("")]
    [InlineData(", delay: 2")]
    public void TheReducedFilterNamesTheDirectionThatItCannotSeeOnce(string timing)
    {
        string study = Tank.Replace("k * c^2", "k * j * c^2").Replace("parameters: {k: {value", "parameters: {j: 1, k: {value")
            .Replace("{k: {}}", "{k: {drift: 0.01}, j: {drift: 0.01}}").Replace("0.2%", "0.2%" + timing);
        Trial trial = new Trial(study, Method("rekf")).Run();
        Assert.Equal("the measurements do not determine 0.71 s.k - 0.71 s.j.", Assert.Single(trial.Notes).Text);
        Assert.Equal(1.3, trial.Estimates("s.k")[^1] * trial.Estimates("s.j")[^1], 0.02);
    }

    [Fact]
    public void TheReducedFilterTakesUpAParameterThatComesIntoView()
    {
        string study = Exchanger.Replace("(hot - 20)", "if(t < 60, 0, hot - 20)").Replace("{k: {}}", "{k: {drift: 0.02}}");
        Trial trial = new Trial(study, Method("rekf")).Run();
        Assert.Equal(
            ["the measurements do not determine s.k.", "the measurements determine every parameter again."],
            trial.NotesOf(Note.Unseen).Select(n => n.Text));
        trial.AssertRecovers("s.k", 1.3, 0.01);
    }
}
