using OwnMethods;

namespace Rto.Api.Tests;

/// <summary>At steady state x = feed / k, so the profit 2 x − feed² is best at feed = 1 / k, where it is 1 / k².</summary>
public sealed class LibraryTests : IDisposable
{
    private const string Tank = """
        format: 1
        sections:
          tank:
            unit:
              inputs: {feed: {value: 1, min: 0, max: 5}}
              parameters: {k: {value: 1, min: 0.1, max: 5}}
              states: {x: {start: 1}}
              equations: der(x) = feed - k * x
            measure: {x: {noise: 0.002}}
            detector: {method: band, width: 0.02}
            estimator: {method: observer, parameters: [k]}
        economics: {maximize: 2 * tank.x - tank.feed^2, decisions: [tank.feed]}
        plant: {sample: 1, duration: 200, disturbances: 'tank.k = if(t < 50, 1, 0.5)'}
        strategies: {mine: {method: timer, wait: 5}, hold: {}, jump: {to: 9}}
        """;

    private readonly string folder = Directory.CreateTempSubdirectory("rto").FullName;

    static LibraryTests()
    {
        SampleMethods.Add();
        Methods.AddStrategy("jump", new Dictionary<string, double> { ["to"] = 1 }, settings => new Jump(settings["to"]));
    }

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Fact]
    public void A_study_that_is_built_can_be_changed_solved_and_optimized()
    {
        PlantStudy study = PlantStudy.Build(new
        {
            format = 1,
            sections = new { a = new { unit = new { inputs = new { u = 3 }, parameters = new { k = 1 }, equations = "# x is at rest\nx = u / k" } } },
            economics = new { maximize = "2 * a.x - a.u^2", subject_to = new { most = "a.u <= 1.5" }, decisions = new[] { "a.u" } },
        });
        Assert.Equal((-3, 3), (study.Steady().Objective, study.Steady().Values["a.x"]));
        Assert.Empty(study.Optimize().ShadowPrices);
        OperatingPoint bound = study.With("a.k=0.5").Optimize();
        Assert.Equal(3.75, bound.Objective!.Value, 1e-6);
        Assert.Equal(1, bound.ShadowPrices["most"], 1e-5);
    }

    /// <summary>From x = 0, x(1) = g feed with g = (1 − e^−k) / k. So the best feed is g, and a feed of 1 loses (1 − g)².</summary>
    [Fact]
    public async Task A_batch_study_is_optimized_and_run_batch_by_batch()
    {
        static double Gain(double k) => (1 - Math.Exp(-k)) / k;
        PlantStudy study = PlantStudy.Parse(Tank).With(
            "economics.basis=batch", "tank.x=0", "plant={sample: 0.5, duration: 1, batches: 2, disturbances: tank.k = batch}", "strategies={hold: {}}");

        using RunJournal journal = await study.RunAsync(folder);

        Assert.Equal(Gain(1), study.Optimize().Values["tank.feed"], 1e-6);
        Assert.Throws<RtoException>(() => study.Steady());
        Assert.Equal(Math.Pow(1 - Gain(1), 2) + Math.Pow(1 - Gain(2), 2), journal.Runs[0].ProfitLoss!.Value, 1e-7);
        Assert.Equal([0, 0.5, 1, 1.5, 2], journal.Runs[0].ReadSeries()["time"]);
    }

    [Fact]
    public async Task Methods_of_ones_own_run_on_the_actors_and_their_journal_verifies()
    {
        List<double> shares = [];
        (await PlantStudy.Parse(Tank).RunAsync(folder, progress: new Told(shares.Add))).Dispose();
        using RunJournal journal = RunJournal.Open(folder);
        (RunResult mine, RunResult hold, RunResult jump) = (journal.Runs[0], journal.Runs[1], journal.Runs[2]);
        Assert.Equal(150, hold.ProfitLoss!.Value, 1e-4);
        Assert.InRange(mine.ProfitLoss!.Value, 1, 15);
        Assert.Equal(40, mine.Optimizations);
        Assert.Equal(0.5, mine.Final["tank.k"], 0.01);
        Assert.Equal([1, 0, 1], mine.ReadSeries()["steady:tank"].Where((_, sample) => sample is 45 or 52 or 200));
        // From sample 100 on its feed is at the bound of 5, where the profit is -5 against the best 4.
        Assert.Equal(50 + 900, jump.ProfitLoss!.Value, 1e-3);
        Assert.Equal(1, shares[^1]);
        Assert.Null(await journal.VerifyAsync());
        using StringWriter report = new();
        journal.WriteReport(report);
        Assert.Contains("mine lost least", report.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_cancelled_run_leaves_a_journal_that_opens()
    {
        using CancellationTokenSource stop = new();
        PlantStudy endless = PlantStudy.Parse(Tank).With("plant.duration=1e7");
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => endless.RunAsync(folder, new() { Strategies = ["mine"] }, new Told(_ => stop.Cancel()), stop.Token));
        using RunJournal journal = RunJournal.Open(folder);
        Assert.Equal((false, null), (journal.IsFinished, Assert.Single(journal.Runs).ProfitLoss));
    }

    [Fact]
    public async Task Each_failure_has_its_kind_and_place()
    {
        RtoException wrong = Assert.Throws<RtoException>(() => PlantStudy.Parse(Tank.Replace("width", "wdth", StringComparison.Ordinal)));
        Assert.Equal(FailureKind.BadInput, wrong.Kind);
        Assert.Matches("study.yaml:10: .*'width'", wrong.Message);
        Assert.Equal(FailureKind.NoSolution, Assert.Throws<RtoException>(() => PlantStudy.Parse(Tank).With("economics.subject_to.a=tank.x >= 6").Optimize()).Kind);
        Assert.Equal(FailureKind.BadInput, (await Assert.ThrowsAsync<RtoException>(() => PlantStudy.Parse(Tank).RunAsync(folder, new() { Strategies = ["none"] }))).Kind);
        Assert.Throws<ArgumentException>(() => Methods.AddStrategy("ropa", new Dictionary<string, double>(), _ => new Jump(1)));
    }

    private sealed class Told(Action<double> take) : IProgress<double>
    {
        public void Report(double value) => take(value);
    }

    private sealed class Jump(double to) : IPlantStrategy
    {
        public Span<double> State => [];

        public bool IsDue(double time, ReadOnlySpan<double> readings) => time == 100;

        public void Act(PlantControl control) => control.Decide([to]);
    }
}
