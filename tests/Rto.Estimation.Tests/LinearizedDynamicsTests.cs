using Rto.Equations;
using Rto.Testing;
using static Rto.Estimation.Tests.Plants;

namespace Rto.Estimation.Tests;

/// <summary>What is peculiar to <c>ldm</c>. <see cref="RecoveryTests"/> and <see cref="RepeatabilityTests"/> try it with the others.</summary>
public sealed class LinearizedDynamicsTests
{
    /// <summary>The example of Cadavid (2016), section 4.1.1, after a step of the feed from 1 to 3. The true k is twice the model's.</summary>
    private const string Decomposition = """
        format: 1
        sections:
          s:
            unit:
              inputs: {u: 3}
              parameters: {k: 0.05}
              states: {c: {start: 0.213830}}
              equations: der(c) = -k * c^2 + u / 500 * (2.5 - c)
            measure: [c]
            estimator: {method: ldm, parameters: [k]}
        plant: {sample: 1, duration: 30, start: given, set: {s.k: 0.1}}
        """;

    /// <summary>A predator and its prey, which never rest. The model bends in both parameters.</summary>
    private const string Prey = """
        format: 1
        sections:
          s:
            unit:
              parameters: {half: {value: 1, min: 0.01}, age: 1}
              states: {prey: {start: 2}, hunters: {start: 1}}
              equations: |
                eaten = prey * hunters / (half + prey)
                der(prey) = prey * (1 - prey / 4) - eaten
                der(hunters) = eaten - exp(-age) * hunters
            measure: {prey: 0.002, hunters: 0.002}
            estimator: {method: ldm, parameters: [half, age]}
        plant: {sample: 0.1, duration: 3, start: given, set: {s.half: 2.5, s.age: 0.6}}
        """;

    /// <summary>With der(x) = k the estimate of one window is the filter's slope itself.</summary>
    private const string Ramp = """
        format: 1
        sections:
          s:
            unit: {parameters: {k: 1}, states: {x: {start: 1}}, equations: der(x) = k}
            measure: {x: 0.1}
            estimator: {method: ldm, parameters: [k], gate: off}
        plant: {sample: 0.5, duration: 15, start: given}
        """;

    private static readonly string Ldm = Method("ldm");

    [Fact]
    public void FiveSamplesOfATransientGiveTheParameter()
    {
        double[] estimates = new Trial(Decomposition).Run().Estimates("s.k");

        Assert.All(estimates[..4], k => Assert.Equal(0.05, k));
        Assert.All(estimates[4..], k => Assert.Equal(0.1, k, 1e-5));
    }

    /// <summary>Equations 4.5 and 4.6 of the thesis, and from <c>memory</c> windows on a fixed share for the newest.</summary>
    [Fact]
    public void TheEstimateIsTheRunningMeanOfWhatEachWindowCallsFor()
    {
        Trial trial = new Trial(Ramp, "sections.s.estimator.memory=12").Run();
        (double[] y, double mean) = ([.. trial.Readings.Select(row => row[0])], 0);

        for (int k = 4; k < y.Length; k++)
        {
            mean += (((y[k - 4] - (8 * y[k - 3]) + (8 * y[k - 1]) - y[k]) / (12 * 0.5)) - mean) / Math.Min(k - 3, 12);
            Assert.Equal(mean, trial.Estimates("s.k")[k], 1e-6);
        }
        Assert.Equal(0.1 * Math.Sqrt(130) / 6, trial.Deviations("s.k")[4], 1e-9);
    }

    [Theory]
    [InlineData("window=5")]
    [InlineData("window=9")]
    [InlineData("order=2")]
    public void ParametersThatBendTheModelAreFoundWhileThePlantMoves(string setting)
    {
        Trial trial = new Trial(Prey, $"sections.s.estimator.{setting}").Run();

        trial.AssertRecovers("s.half", 2.5, 0.05);
        trial.AssertRecovers("s.age", 0.6, 0.02);
    }

    /// <summary>Windows that overlap share their noise, so the sum of their information would be far off.</summary>
    [Theory]
    [InlineData("")]
    [InlineData("feed: {noise: 0.01}, ")]
    public void TheErrorsFitTheStandardDeviations(string feed)
    {
        string study = Tank.Replace("measure: {", "measure: {" + feed);
        Trial trial = new Trial(study, Ldm, "sections.s.estimator.memory=5", "plant.duration=1500").Run(window: 500);

        Assert.InRange(trial.Estimates("s.k").Zip(trial.Deviations("s.k"), (k, sd) => Math.Pow((k - 1.3) / sd, 2)).Skip(10).Average(), 0.75, 1.3);
    }

    [Theory]
    [InlineData("1e-7")]
    [InlineData("1e7")]
    public void TheScaleOfTheStatesDoesNotMatter(string scale) =>
        new Trial(Tank, Ldm, $"scale={scale}", "plant.start=given").Run().AssertRecovers("s.k", 1.3, 0.01);

    [Fact]
    public void ItFollowsAStepOfThePlant() =>
        new Trial(Tank.Replace("set: {s.k: 1.3}", "disturbances: 's.k = if(t < 30, 1, 2)'"), Ldm, "sections.s.estimator.memory=10")
            .Run().AssertRecovers("s.k", 2, 0.02);

    [Fact]
    public void ItWorksOnWhatANeighbourEstimates()
    {
        Trial trial = new Trial(Train, Ldm).Run();

        trial.AssertRecovers("s.k", 1.3, 0.03);
    }

    [Fact]
    public void MissingReadingsAreBridgedAndTheModelCarriesTheState()
    {
        Trial trial = new(Decomposition, "plant.duration=40");
        foreach (int k in (int[])[2, 7, 8, 15, 17, 19, 30, 31])
            trial.Readings[k][0] = double.NaN;

        Assert.Empty(trial.Run().Notes);
        Assert.All(trial.Estimates("s.k")[5..], k => Assert.Equal(0.1, k, 2e-5));
        Assert.Equal(trial.Truth("s.c")[31], trial.Estimates("s.c")[31], 1e-5);
    }

    [Fact]
    public void ADeadSensorIsNotedOnceAndTheEstimateWaitsForIt()
    {
        Trial trial = new(Tank.Replace("set: {s.k: 1.3}", "disturbances: 's.k = if(t < 40, 1, 1.3)'"), Ldm, "plant.duration=220");
        trial.Readings[30..90].ForEach(row => row[1] = double.NaN);
        (double[] estimates, double[] deviations) = (trial.Run().Estimates("s.k"), trial.Deviations("s.k"));

        Assert.Contains("at which every state is read", Assert.Single(trial.NotesOf(Note.Failure)).Text);
        Assert.All(estimates[30..94], k => Assert.Equal(estimates[29], k));
        Assert.True(deviations[89] > 5 * deviations[29]);
        Assert.Equal(1.3, estimates[^1], 0.005);
    }

    [Fact]
    public void ASpikeIsSetAsideUnlessTheGateIsOff()
    {
        double Harm(string gate)
        {
            Trial trial = new(Tank, Ldm, $"sections.s.estimator.gate={gate}");
            trial.Readings[79][0] = 3;
            Assert.Equal(gate == "off" ? [] : [80], trial.Run().NotesOf(Note.Outlier).Select(note => note.Sample));
            return trial.Estimates("s.k")[70..].Max(k => Math.Abs(k - 1.3));
        }

        Assert.InRange(Harm("5"), 0, 0.005);
        Assert.InRange(Harm("off"), 0.05, 2);
    }

    [Fact]
    public void AnEstimateFindsItsWayBackWhenAnInputLeavesItWithNoValue()
    {
        string study = Exchanger.Replace("20 + (hot - 20) * exp(-k)", "10 * sqrt(hot / 60 - k)").Replace("measure: {", "measure: {hot: {}, ")
            .Replace("set: {s.k: 1.3}", "disturbances: \"s.hot = if(t < 50, 90, 59)\\ns.k = if(t < 50, 1, 0.9)\"");

        Assert.Equal(0.9, new Trial(study, Ldm).Run().Estimates("s.k")[^1], 0.003);
    }

    [Fact]
    public void AParameterThatNoReadingShowsIsNamedAndLeftAlone()
    {
        string study = Tank.Replace("parameters: {k: {value", "parameters: {idle: 2, k: {value").Replace("{k: {}}", "[k, idle]");
        Trial trial = new Trial(study, Ldm).Run();

        trial.AssertRecovers("s.k", 1.3, 0.01);
        Assert.Equal("the measurements do not determine s.idle.", Assert.Single(trial.Notes).Text);
        Assert.Equal(2, trial.Estimates("s.idle")[^1]);
        Assert.Equal(0.2, trial.Deviations("s.idle")[^1], 1e-12);
    }

    [Theory]
    [InlineData("estimator.window=4", "'window' in the estimator of section 's' must be an odd number from 3 to 101")]
    [InlineData("estimator.window=103", "an odd number from 3 to 101")]
    [InlineData("estimator.order=5", "a whole number from 1 to 4")]
    [InlineData("estimator.order=0", "a whole number from 1 to 4")]
    [InlineData("estimator.memory=0", "a whole number from 1")]
    [InlineData("estimator.reset=sometimes", "must be true or false")]
    [InlineData("estimator.gate=-1", "above 0, or 'off'")]
    [InlineData("estimator.windw=5", "window")]
    [InlineData("measure={c: 0.01}", "needs a reading of every state, and there is none of 's.product'")]
    [InlineData("estimator.parameters=[k, feed, j]", "cannot find 3 parameters from 2 measured outputs")]
    public void WhatItCannotDoIsRefused(string change, string words)
    {
        string study = Tank.Replace("parameters: {k: {value", "parameters: {j: 1, k: {value");

        Assert.Contains(words, Assert.Throws<InputException>(() => TestStudy.Of(study, Ldm, $"sections.s.{change}")).Message);
    }
}
