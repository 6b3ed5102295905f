using Rto.Estimation.Identification;
using Rto.Studies;
using Rto.Testing;
using Xunit.Abstractions;
using static Rto.Estimation.Tests.Identification.Fits;

namespace Rto.Estimation.Tests.Identification;

public sealed class StructureTestTests(ITestOutputHelper output)
{
    /// <summary>From scipy.stats.chi2.ppf(0.95, k).</summary>
    [Theory]
    [InlineData(1, 3.841459)]
    [InlineData(10, 18.307038)]
    [InlineData(1000, 1074.679449)]
    [InlineData(1000000, 1002327.310781)]
    public void The_limit_is_the_95th_percentile(int freedom, double limit) =>
        Assert.Equal(limit, new StructureTest(0, freedom).Critical, 1e-6 * limit);

    [Theory]
    [InlineData("steady", "0.05")]
    [InlineData("measured", "0.05")]
    [InlineData("steady", "5%")]
    public void A_right_structure_is_rejected_in_about_5_of_100_seeds(string start, string noise)
    {
        FittedModel[] fits = Seeds(TestStudy.Of(Lag, $"plant.start={start}", $"a.measure.x={noise}"), t => Response(t), 1000);
        Assert.Equal(start == "measured" ? 57 : 58, fits[0].Test!.DegreesOfFreedom);
        Assert.InRange(Rejected(fits[..100]), 2, 10);
        Assert.InRange(Rejected(fits), 30, 70);
    }

    /// <summary>The input's noise moves the model twice as much as the output's moves the readings.</summary>
    [Fact]
    public void The_noise_of_an_input_does_not_count_against_the_structure() =>
        Assert.InRange(Rejected(Seeds(TestStudy.Of(Lag, "a.measure.u=0.15"), t => Response(t))), 2, 10);

    /// <summary>The plant is two lags, of 3 and 2, in place of one of 5.</summary>
    [Fact]
    public void A_wrong_structure_is_rejected_in_at_least_95_of_100_seeds() => Assert.InRange(
        Rejected(Seeds(TestStudy.Of(Lag), t => t < 10 ? 2 : 6 - (12 * Math.Exp((10 - t) / 3)) + (8 * Math.Exp((10 - t) / 2)))), 95, 100);

    [Fact]
    public void Two_standard_errors_cover_the_truth_in_about_95_of_100_seeds() => Assert.InRange(
        Seeds(TestStudy.Of(Lag), t => Response(t))
            .Count(fit => Math.Abs(fit.Parameters[1].Value - 5) < 2 * fit.Parameters[1].StandardError), 89, 99);

    private static double Read(Study study, int sensor, double value, Func<double> noise) =>
        study.Knowledge.Sensors[sensor].Deviation(value) is > 0 and var deviation ? value + (deviation * noise()) : value;

    private static FittedModel[] Seeds(Study study, Func<double, double> plant, int count = 100) =>
    [
        .. Enumerable.Range(1, count).Select(Gaussian).Select(noise => study.Fit(
            study.Record(Times(60), ("a.u", t => Read(study, 1, Step(t), noise)), ("a.x", t => Read(study, 0, plant(t), noise))))),
    ];

    private int Rejected(FittedModel[] fits)
    {
        int count = fits.Count(fit => fit.Test!.IsRejected);
        output.WriteLine($"Rejected in {count} of {fits.Length} seeds.");
        return count;
    }
}
