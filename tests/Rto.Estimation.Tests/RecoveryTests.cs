using Rto.Testing;
using static Rto.Estimation.Tests.Plants;

namespace Rto.Estimation.Tests;

/// <summary>Planted parameters, 30% from the model's, are found with default settings.</summary>
public sealed class RecoveryTests
{
    public static TheoryData<string> EachMethod => [.. Trial.Filters, "ldm", "steady-fit"];

    [Theory]
    [MemberData(nameof(EachMethod))]
    public void FromDifferentialEquations(string method) => new Trial(Tank, Method(method)).Run().AssertRecovers("s.k", 1.3, 0.01);

    [Theory]
    [MemberData(nameof(EachMethod))]
    public void WithAlgebraics(string method) => new Trial(Valve, Method(method)).Run().AssertRecovers("s.k", 0.7, 0.01);

    [Theory]
    [MemberData(nameof(EachMethod))]
    public void WithNoStates(string method) => new Trial(Exchanger, Method(method)).Run().AssertRecovers("s.k", 1.3, 0.01);

    [Theory]
    [MemberData(nameof(EachMethod))]
    public void FromExactSensors(string method)
    {
        Trial trial = new Trial(Tank.Replace("noise: 0.2%", ""), Method(method)).Run();
        Assert.Empty(trial.NotesOf(Note.Failure));
        Assert.Equal(1.3, trial.Estimates("s.k")[^1], 1e-4);
    }

    [Theory]
    [MemberData(nameof(EachMethod))]
    public void FromSlowAndLateSensors(string method) =>
        new Trial(Tank.Replace("noise: 0.2%", "noise: 0.2%, every: 5, delay: 7"), Method(method), "plant.duration=250").Run().AssertRecovers("s.k", 1.3, 0.02);

    [Theory]
    [MemberData(nameof(Trial.EachFilter), MemberType = typeof(Trial))]
    public void AtAnyScaleFromAnEmptyStart(string method)
    {
        foreach (string scale in (string[])["1e-7", "1", "1e7"])
            new Trial(Tank, Method(method), $"scale={scale}", "plant.start=given").Run().AssertRecovers("s.k", 1.3, 0.01);
    }

    [Theory]
    [MemberData(nameof(Trial.EachFilter), MemberType = typeof(Trial))]
    public void FromAnEmptyTankWhoseOutflowHasNoSlope(string method) =>
        new Trial(Valve.Replace("level: {start: 1,", "level: {start: 0,"), Method(method), "plant.start=given").Run().AssertRecovers("s.k", 0.7, 0.01);

    [Theory]
    [MemberData(nameof(EachMethod))]
    public void ABoundHoldsTheEstimateBack(string method)
    {
        string study = Exchanger.Replace("{k: 1}", "{k: {value: 1, max: 1.2}}");
        double[] estimates = new Trial(study, Method(method)).Run().Estimates("s.k");
        Assert.Equal(1.2, estimates.Max(), 1e-12);
        Assert.Equal(1.2, estimates[^1], 1e-12);
    }

    [Theory]
    [MemberData(nameof(EachMethod))]
    public void AMeasuredInputIsFollowed(string method)
    {
        string study = Tank.Replace("measure: {", "measure: {feed: {noise: 0.001}, ")
            .Replace("duration: 120", "duration: 200, disturbances: 's.feed = if(t < 30, 1, 2)'");
        Trial trial = new Trial(study, Method(method)).Run();
        trial.AssertRecovers("s.k", 1.3, 0.01);
        Assert.Empty(trial.NotesOf(Note.Outlier));
    }

    [Theory]
    [MemberData(nameof(Trial.EachFilter), MemberType = typeof(Trial))]
    public void AConnectedInputComesFromTheUpstreamEstimate(string method)
    {
        Trial trial = new Trial(Train, Method(method)).Run();
        Assert.Single(trial.Plans[1].Partition.Imports);
        trial.AssertRecovers("up.g", 1.2, 0.01);
        trial.AssertRecovers("s.k", 1.3, 0.02);
    }

    [Theory]
    [MemberData(nameof(Trial.EachFilter), MemberType = typeof(Trial))]
    public void AConnectedInputComesFromTheUpstreamSensorIfThereIsOne(string method)
    {
        Trial trial = new Trial(Train.Replace("{level: {noise", "{x: {noise"), Method(method), "sections.up.estimator.method=none").Run();
        Assert.Empty(Assert.Single(trial.Plans).Partition.Imports);
        trial.AssertRecovers("s.k", 1.3, 0.02);
    }

    [Theory]
    [MemberData(nameof(Trial.EachFilter), MemberType = typeof(Trial))]
    public void AnIncludedNeighboursSensorShowsWhatTheSectionsOwnCannot(string method)
    {
        string study = Train.Replace("    measure: {level: {noise: 0.005}}\n", "").Replace("{g: {}}", "{g: {}}, include: [s]").Replace(", s.k: 1.3", "");
        new Trial(study, $"sections.up.estimator.method={method}", Method("none")).Run().AssertRecovers("up.g", 1.2, 0.02);
    }

    [Fact]
    public void ANeighboursExpressionOfKnownValuesIsWorkedOut()
    {
        string study = Train.Replace("{level: {noise", "{x: {noise").Replace("s.feed = up.x", "s.feed = up.level / 3");
        Trial trial = new Trial(study, "sections.up.estimator.method=none").Run();
        Assert.Empty(Assert.Single(trial.Plans).Partition.Imports);
        trial.AssertRecovers("s.k", 1.3, 0.02);
    }

    [Fact]
    public void ASteadyFitsStandardErrorIsThatOfTheMeanOverTheSlope()
    {
        Trial trial = new Trial(Exchanger, Method("steady-fit"), "sections.s.estimator.window=39").Run();
        Assert.Equal(0.05 / Math.Sqrt(36) / (70 * Math.Exp(-1.3)), trial.Deviations("s.k")[^1], 1e-6);
    }

    [Theory]
    [InlineData("0")]
    [InlineData("0.5")]
    public void ASteadyFitsErrorsFitItsStandardErrors(string inputNoise)
    {
        string study = Exchanger.Replace("measure: {", $"measure: {{hot: {{noise: {inputNoise}}}, ");
        Trial trial = new Trial(study, Method("steady-fit"), "plant.duration=4000").Run(window: 1000);
        (double[] estimates, double[] deviations) = (trial.Estimates("s.k"), trial.Deviations("s.k"));
        Assert.InRange(trial.NotesOf(Note.Fit).Average(fit => Math.Pow((estimates[fit.Sample - 1] - 1.3) / deviations[fit.Sample - 1], 2)), 0.75, 1.3);
    }

    [Fact]
    public void ASteadyFitNamesWhatItCannotDetermine()
    {
        Trial trial = new Trial(Exchanger.Replace("{k: 1}", "{k: 1, idle: 2}").Replace("{k: {}}", "[k, idle]"), Method("steady-fit")).Run();
        trial.AssertRecovers("s.k", 1.3, 0.01);
        Assert.Equal("the measurements do not determine s.idle.", trial.NotesOf(Note.Fit)[0].Text);
        Assert.Equal((2, 0.2), (trial.Estimates("s.idle")[^1], trial.Deviations("s.idle")[^1]));
    }

    [Theory]
    [InlineData("method=mhx", "mhe")]
    [InlineData("gate=-1", "above 0, or 'off'")]
    [InlineData("horizon=5", "horizon")]
    [InlineData("parameters=[c]", "cannot be estimated")]
    public void AWrongSettingIsRefused(string change, string words) =>
        Assert.Contains(words, Assert.Throws<Equations.InputException>(() => TestStudy.Of(Tank, $"sections.s.estimator.{change}")).Message);
}
