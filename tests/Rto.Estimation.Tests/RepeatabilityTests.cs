using static Rto.Estimation.Tests.Plants;

namespace Rto.Estimation.Tests;

public sealed class RepeatabilityTests
{
    [Theory]
    [MemberData(nameof(RecoveryTests.EachMethod), MemberType = typeof(RecoveryTests))]
    public void NeitherARestartNorTheLengthOfWindowsChangesABit(string method)
    {
        string late = Valve.Replace("flow: {noise: 0.2%}", "flow: {noise: 0.2%, every: 3, delay: 4}");
        string fed = Tank.Replace("measure: {", "measure: {feed: {noise: 0.001, every: 2}, ")
            .Replace("{k: {}}", "{k: {drift: 0.02}, idle: {drift: 0.02}}")
            .Replace("parameters: {k: {value", "parameters: {idle: 1, k: {value");
        foreach ((string study, string detector) in new[] { (late, "rhinehart"), (fed, "slope") })
        {
            Trial trial = new(study, Method(method), $"sections.s.detector={{method: {detector}}}", "plant.duration=70");
            trial.Readings[40][1] = 5;
            (long[] bits, Note[] notes) = ([.. trial.Run(window: 70).Bits], [.. trial.Notes]);
            Assert.Equal(bits, trial.Run(window: 7).Bits);
            Assert.Equal(bits, trial.Run(restart: true).Bits);
            Assert.Equal(notes, trial.Notes);
        }
    }

    [Theory]
    [InlineData("ekf")]
    [InlineData("steady-fit")]
    [InlineData("none")]
    public void WhatASectionExportsSurvivesARestart(string upstream)
    {
        Trial trial = new(Train, $"sections.up.estimator.method={upstream}", "plant.duration=5");
        long[] bits = [.. trial.Run().Bits];
        Assert.True(double.IsFinite(Assert.Single(trial.Published[0].Exports)));
        Assert.Equal(bits, trial.Run(restart: true).Bits);
    }
}
