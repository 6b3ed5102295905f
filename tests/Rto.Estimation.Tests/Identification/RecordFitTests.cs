using Rto.Equations;
using Rto.Estimation.Identification;
using Rto.Studies;
using Rto.Testing;
using Rto.Units;
using static Rto.Estimation.Tests.Identification.Fits;

namespace Rto.Estimation.Tests.Identification;

public sealed class RecordFitTests
{
    private static Study Unit(string unit, string measure, string parameters, string start = "given") => TestStudy.Of(
        $"format: 1\nsections:\n  a:\n    unit: {{{unit}}}\n    measure: {measure}\n    estimator: " +
        $"{{parameters: [{parameters}]}}\nplant: {{start: {start}}}");

    [Theory]
    [InlineData("steady", 2)]
    [InlineData("given", 0)]
    [InlineData("measured", 7)]
    public void Each_kind_of_start_recovers_the_parameters(string start, double x0)
    {
        Study study = TestStudy.Of(Lag, $"plant.start={start}");
        Near(study.Fit(study.Record(Times(40), ("a.u", Step), ("a.x", t => Response(t, x0)))).Parameters, 1e-6, 2, 5);
    }

    [Fact]
    public void A_measured_start_follows_a_reading_that_depends_on_a_parameter()
    {
        Study study = Unit("parameters: {g: 1, r: 1}, states: {x: 1}, equations: ['der(x) = r * (1 - x)', 'y = g * x^3']", "{y: 0.01}",
            "g, r", "measured");
        Near(study.Fit(study.Record(Times(30), ("a.y", t => 3 * Math.Pow(1 + Math.Exp(-0.2 * t), 3)))).Parameters, 1e-5, 3, 0.2);
    }

    [Fact]
    public void A_parameter_may_be_a_given_start()
    {
        Study study =
            Unit("parameters: {charge: 1, r: 1}, states: {x: {start: 2 * charge}}, equations: der(x) = -r * x", "{x: 0.01}", "charge, r");
        Near(study.Fit(study.Record(Times(30), ("a.x", t => 8 * Math.Exp(-0.2 * t)))).Parameters, 1e-5, 4, 0.2);
    }

    [Fact]
    public void Several_records_share_the_parameters_and_have_their_own_starts()
    {
        Study study = TestStudy.Of(Lag);
        SensorRecord From(double x0) => study.Record(Times(30), ("a.u", Step), ("a.x", t => t < 3 ? double.NaN : Response(t, x0)));
        FittedModel fit = study.Fitter(fitsStart: true).Fit([From(-1), From(6)], [From(9)]);
        Near([.. fit.Parameters, .. fit.Starts], 1e-5, 2, 5, -1, 6);
        Assert.InRange(Trace.Rmse(fit.Validation.Single().Traces), 0, 1e-5);
    }

    [Fact]
    public void A_validation_record_has_no_say_in_the_parameters()
    {
        Study study = TestStudy.Of(Lag);
        SensorRecord Biased(double bias) => study.Record(Times(30), ("a.u", Step), ("a.x", t => Response(t) + bias));
        FittedModel fit = study.Fitter().Fit([Biased(0)], [Biased(0.5)]);
        Near(fit.Parameters, 1e-6, 2, 5);
        Assert.Equal(0.5, Trace.Rmse(fit.Validation.Single().Traces), 1e-5);
    }

    [Fact]
    public void Uneven_times_and_missing_values_are_used_as_they_are()
    {
        for (int seed = 0; seed < 10; seed++)
        {
            Random random = new(seed);
            Study study = TestStudy.Of(Lag, "a.measure.y=1%");
            double[] times = [.. Times(40).Select(_ => 40 * random.NextDouble()).Append(0).Append(10).Order()];
            double Sometimes(double value) => random.Next(3) == 0 ? double.NaN : value;
            SensorRecord record = study.Record(
                times, ("a.u", t => t == 0 ? double.NaN : Step(t)), ("a.x", t => Sometimes(Response(t))),
                ("a.y", t => Sometimes(Response(t) * Response(t))));
            Near(study.Fit(record).Parameters, 1e-5, 2, 5);
        }
    }

    [Fact]
    public void A_slow_and_late_analyser_counts_once_and_when_it_sampled()
    {
        Study study = TestStudy.Of(Lag, "a.measure.x={noise: 0.05, every: 4, delay: 3}");
        FittedModel fit =
            study.Fit(study.Record(Times(44), ("a.u", Step), ("a.x", t => t < 15 ? 2 : Response(4 * Math.Floor((t - 3) / 4)))));
        Near(fit.Parameters, 1e-5, 2, 5);
        Assert.Equal([12, 16, 20, 24, 28, 32, 36, 40], fit.Records[0].Traces[0].Times);
    }

    [Fact]
    public void Connected_sections_with_algebraics_are_fitted_together()
    {
        Study study = TestStudy.Of(
            Lag.Replace("plant:", """
              b:
                unit: {inputs: {feed: 0}, parameters: {c: 1}, algebraics: {z: 1}, equations: 0 = z^3 - c * feed}
                measure: [z]
                estimator: {parameters: [c]}
            connections: b.feed = a.x
            plant:
            """, StringComparison.Ordinal));
        SensorRecord record =
            study.Record(Times(40), ("a.u", Step), ("a.x", t => t == 0 ? 2 : double.NaN), ("b.z", t => Math.Cbrt(7 * Response(t))));
        Near(study.Fit(record).Parameters, 1e-4, 2, 5, 7);
    }

    /// <summary>For y = a + b u, var b = s² / Σ(u − ū)², var a = var b × mean u², and their correlation is −ū / √(mean u²).</summary>
    [Fact]
    public void A_straight_line_has_the_errors_of_linear_regression()
    {
        Study study = Unit("inputs: {u: 0}, parameters: {c: 0, b: 0}, equations: y = c + b * u", "[u, y]", "c, b");
        double[] y = [1.1, 2.9, 5.2, 6.8, 9.1];
        FittedModel fit = study.Fit(study.Record(Times(5), ("a.u", t => t), ("a.y", t => y[(int)t])));
        Near(fit.Parameters, 1e-6, 1.04, 1.99);
        double slopeError = Math.Sqrt(0.107 / 3 / 10);
        Assert.Equal(slopeError * Math.Sqrt(6), fit.Parameters[0].StandardError, 1e-6);
        Assert.Equal(slopeError, fit.Parameters[1].StandardError, 1e-6);
        Assert.Equal(-2 / Math.Sqrt(6), fit.Correlations[0][1], 1e-6);
        Assert.Null(fit.Test);
    }

    [Fact]
    public void Parameters_that_the_data_cannot_see_or_tell_apart_are_named()
    {
        Study study = Unit(
            "inputs: {u: 1, off: 0}, parameters: {p: 1, q: 1, idle: 3, tau: 2}, states: {x: 0}, equations: der(x) = (p * q * u + idle * " +
            "off - x) / tau",
            "{x: 0.05, u: {}}", "p, q, idle, tau", "steady");
        Func<double> noise = Gaussian(1);
        ImmutableArray<FittedValue> found = study.Fit(study.Record(Times(60), ("a.u", Step), ("a.x", t => Response(t) + (0.05 * noise()))))
            .Parameters;
        Assert.Equal([false, false, false, true], found.Select(value => value.IsIdentifiable));
        Assert.Equal(("a.q", "a.p"), (found[0].ConfoundedWith.Single(), found[1].ConfoundedWith.Single()));
        Assert.Equal((false, 3), (found[2].IsSeen, found[2].Value));
        Assert.Equal(2, found[0].Value * found[1].Value, 0.02);
    }

    [Fact]
    public void A_sensor_without_a_noise_is_weighted_by_its_residuals()
    {
        Study study = Unit("parameters: {c: 1}, equations: ['fine = c', 'coarse = c']", "[fine, coarse]", "c");
        double Sign(double t) => t % 2 == 0 ? 1 : -1;
        Near(study.Fit(study.Record(Times(40), ("a.fine", t => 5 + (0.01 * Sign(t))), ("a.coarse", t => 6 + Sign(t)))).Parameters, 1e-4, 5);
    }

    [Theory]
    [InlineData(1e-3, 1e3)]
    [InlineData(500, 0.002)]
    [InlineData(-3, 50)]
    [InlineData(0, 1)]
    public void A_poor_first_guess_is_overcome(double k, double tau)
    {
        Study study = TestStudy.Of(Lag, $"a.k={k}", $"a.tau={tau}");
        Near(study.Fit(study.Record(Times(40), ("a.u", Step), ("a.x", t => Response(t)))).Parameters, 1e-5, 2, 5);
    }

    [Fact]
    public void An_oscillator_is_led_past_its_false_minima()
    {
        Study study = Unit("parameters: {w: {value: 0.4, min: 0}}, states: {x: 1, v: 0}, equations: ['der(x) = v', 'der(v) = -w^2 * x']",
            "{x: 0.01}", "w");
        Near(study.Fit(study.Record(Times(200, 0.25), ("a.x", t => Math.Cos(1.7 * t)))).Parameters, 1e-5, 1.7);
    }

    [Fact]
    public void A_first_guess_that_blows_up_is_left()
    {
        Study study = Unit("parameters: {r: 1}, states: {x: 1}, equations: der(x) = r * x^2", "{x: 0.01}", "r");
        Near(study.Fit(study.Record(Times(20), ("a.x", t => 1 / (1 - (0.03 * t))))).Parameters, 1e-5, 0.03);
    }

    [Fact]
    public void A_bound_holds_and_is_told()
    {
        Study study = TestStudy.Of(Lag, "a.tau.max=3");
        FittedValue tau = study.Fit(study.Record(Times(40), ("a.u", Step), ("a.x", t => Response(t)))).Parameters[1];
        Assert.Equal((3, true), (tau.Value, tau.IsAtBound));
    }

    [Fact]
    public void What_cannot_be_fitted_is_refused_with_the_cause()
    {
        Study lag = TestStudy.Of(Lag),
        broken = Unit("parameters: {r: 1}, states: {x: -1}, equations: der(x) = r * sqrt(x)", "{x: 0.01}", "r");
        Assert.Contains("no usable reading",
            Assert.Throws<InputException>(() => lag.Fit(lag.Record(Times(5), ("a.u", Step), ("a.x", _ => double.NaN)))).Cause);
        Assert.Contains("der(a.x)", Assert.Throws<NoSolutionException>(() => broken.Fit(broken.Record(Times(5), ("a.x", t => t)))).Message);
    }
}
