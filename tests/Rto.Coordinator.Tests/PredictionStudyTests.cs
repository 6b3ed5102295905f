using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Rto.Coordinator.Optimizing;
using Rto.Estimation;
using Rto.Estimation.Prediction;
using Rto.Studies;
using Rto.Testing;
using Rto.Units;
using Rto.Units.Documents;
using Rto.Units.Problems;
using Rto.Units.Simulation;
using Xunit.Abstractions;

namespace Rto.Coordinator.Tests;

/// <summary>
/// The experiments of chapter 5 of Cadavid (2016) on <c>cstr</c> and <c>hydroformylation</c>, whose steady states and optima are SciPy's.
/// Each prints its figures. RTO_FULL gives them the thesis's numbers of moves and seeds.
/// </summary>
public sealed class PredictionStudyTests(ITestOutputHelper output)
{
    private const double BestProfit = 15.424677, BestCost = 761.217, CostAtModelOptimum = 819.281, Day = 24 * 60;

    private static readonly bool IsFull = !string.IsNullOrEmpty(Environment.GetEnvironmentVariable("RTO_FULL"));
    private static readonly string[] TrueLoop = ["loop.fH=1", "loop.Kcat2=1"];

    public static TheoryData<string, double> Models => IsFull ? new() { { "linear", 30 }, { "nonlinear", 45 }, { "race", 30 } } : new() { { "race", 30 } };

    public static TheoryData<double> Probes => IsFull ? [0.1, 0.05, 0.02] : [0.1];

    /// <summary>Table 5.2: each random move is made as soon as the last one's steady state is foretold.</summary>
    [Theory]
    [MemberData(nameof(Models))]
    public void TheReactorsSteadyStateIsForetoldWithinOnePerCent(string model, double minutes)
    {
        Study study = Study.Load("cstr", $"strategies.predict.detector.model={model}");
        Options options = new(study.Document, "the study", new(study.Model, study.TimeUnit, 1, []));
        Entry detector = study.Document.PairsOf("strategies").First(pair => pair.Key.Text == "predict").Value.AsMap("it")["detector"]!;
        Predictor predictor = new((PredictionPlan)Estimation.Detectors.DetectorPlan.Read(options.Open(detector, "the detector"), study.Knowledge));
        WiredGroup wired = study.Experiment.Groups[0];
        SimulatedPlant plant = new(wired.Group, study.Experiment.Clock, study.Experiment.Start, 1);
        (Random random, int sample) = (new(1), 0);
        double Draw(double centre) => Normal.Samples(random, centre, 7.815).First(feed => feed is > 0 and < 50);
        List<(double Minutes, double Worst, double Profit)> moves = [];
        while (moves.Count < (IsFull ? 200 : 12))
        {
            double[] feeds = [Draw(15.860), Draw(22.599)], readings = new double[5];
            int start = sample;
            do
                plant.Advance(++sample, feeds, readings, new double[wired.Group.Recorded.Length], default);
            while (!predictor.Step(sample, readings, feeds, []) && sample < start + 1000);
            double[] foretold = predictor.Prediction!.Readings[..4].ToArray(), truth = SteadyConcentrations(study, feeds);
            moves.Add((sample - start, 100 * foretold.Zip(truth, (a, b) => Math.Abs((a / b) - 1)).Max(), 100 * Math.Abs(Profit(feeds, foretold) - Profit(feeds, truth)) / BestProfit));
            predictor.Restart();
        }

        output.WriteLine($"{Spread(moves.Select(m => m.Minutes))} min; worst value {Spread(moves.Select(m => m.Worst))}%, over 1% in {moves.Count(m => m.Worst > 1)}; profit {Spread(moves.Select(m => m.Profit))}%");
        Assert.InRange(moves.Average(move => move.Minutes), 10, minutes);
        Assert.InRange(moves.Average(move => move.Worst), 0, 1);
    }

    /// <summary>Section 5.2.3, whose probes are 0.1. The run has converged at the first of five moves in a row that are within 1% of the best profit.</summary>
    [Theory]
    [MemberData(nameof(Probes))]
    public void WithoutNoisePredictionHalvesTheTimeToTheOptimum(double probe)
    {
        int Converged(string strategy, int minutes, string model = "race")
        {
            Study study = Study.Load("cstr", FormattableString.Invariant($"strategies.{strategy}.probe={probe}"), $"strategies.predict.detector.model={model}", $"plant.duration={minutes}");
            List<Loop.Optimization> moves = LocalRun.Of(study, strategy).Optimizations;
            bool[] isGood = [.. moves.Select(move => IsNearBest(study, move.Decisions))];
            int time = Enumerable.Range(0, moves.Count - 4).Where(k => !isGood.AsSpan(k, 5).Contains(false)).Select(k => moves[k].Sample).FirstOrDefault(minutes);
            output.WriteLine($"{(strategy == "waiting" ? strategy : model)}: {time} min, {moves.Count(move => move.Sample <= time)} moves");
            return time;
        }

        int waiting = Converged("waiting", 2000);

        Assert.InRange(waiting, 0, 1999);
        Assert.InRange(Converged("predict", 400), 0, Math.Min(waiting / 2, 399));
        if (!IsFull)
            return;
        Assert.InRange(Converged("predict", 1500, "linear"), 0, waiting / 2);
        Assert.InRange(Converged("predict", 1500, "nonlinear"), 0, waiting);
    }

    /// <summary>Table 5.3. As there, the heat is worked out from the readings with the true rates.</summary>
    [Fact]
    public void WithNoisePredictionLosesLessThanWaiting()
    {
        int minutes = IsFull ? 3000 : 400;
        double Loss(string strategy, int window)
        {
            Study study = Study.Load(
                "cstr", "sections.reactor.measure={cA: 0.001, cB: 0.001, cC: 0.001, cD: 0.001}", "economics.subject_to.heat=2450 * reactor.cA * reactor.cB + 300 * reactor.cB^2 <= 110",
                $"strategies.predict.detector.window={window}", $"plant.duration={minutes}");
            LocalRun[] runs = [.. Enumerable.Range(1, IsFull ? 50 : 1).Select(seed => LocalRun.Of(study, strategy, seed))];
            (double First, double Last)[] times = [.. runs.Select(run => Times(study, run, feeds => IsNearBest(study, feeds)))];
            Note[] predictions = [.. runs.SelectMany(run => run.Notes).Where(note => note.Kind == Note.Prediction)];
            output.WriteLine($"{strategy}, window {window}: loss {Spread(runs.Select(run => run.Loss))}; within 1% first after {Spread(times.Select(t => t.First))} "
                + $"and for good after {Spread(times.Select(t => t.Last))} min, never in {times.Count(t => t.Last >= minutes)}; "
                + $"{runs.Average(run => run.Optimizations.Count)} moves; nonlinear in {predictions.Count(note => note.Text.Contains("nonlinear"))} of {predictions.Length}");
            return runs.Average(run => run.Loss);
        }

        double waiting = Loss("waiting", 10);

        Assert.All(IsFull ? [20, 30] : new[] { 20 }, window => Assert.InRange(Loss("predict", window), 0, waiting));
    }

    [Theory]
    [InlineData(false, new[] { 0.00403018, 0.0758600, 0.0314417, 0.782063, 0.236282, 0.204237, 0.108859 }, 829.008)]
    [InlineData(true, new[] { 0.0169859, 0.222821, 0.0408327, 0.691349, 0.113737, 0.101968, 0.0543053 }, 937.784)]
    public void TheLoopHasItsSteadyStates(bool isPlant, double[] states, double cost)
    {
        Dictionary<string, double> values = Study.Load("hydroformylation", isPlant ? TrueLoop : []).Steady();

        AssertDigits([4.12714, 2.05920, .. states, cost], [.. States(values), Cost(values)]);
        // By the C12 balance, the cost from the mass fractions is that from the flows.
        Assert.Equal(values["loop.Fp[6]"] / 1.4e-3, values["loop.yield"], 1e-9);
    }

    [Theory]
    [InlineData(false, new[] { 85, 0.308501, 3, 0.663432 }, 634.386, CostAtModelOptimum)]
    [InlineData(true, new[] { 88.8440, 0.502620, 3, 0.548986 }, BestCost, 658.736)]
    public void TheLoopHasItsOptima(bool isPlant, double[] inputs, double cost, double costOfTheOther)
    {
        (Optimum optimum, Dictionary<string, double> values) = Study.Load("hydroformylation", isPlant ? TrueLoop : []).Optimize();
        Study other = Study.Load("hydroformylation", isPlant ? ["plant.set=null"] : []);

        AssertDigits([.. inputs, cost, costOfTheOther], [.. optimum.Decisions, optimum.Objective, Cost(Settled(other, optimum.Decisions))]);
        if (isPlant)
            AssertDigits([0.0523677, 0.202931, 0.0309185, 0.747257, 0.0542176, 0.168057, 0.0733612], [.. States(values).Skip(2)]);
    }

    /// <summary>By each input's range, from central differences.</summary>
    [Theory]
    [InlineData(true, new[] { 27.3329, 108.799, -270.043, -100.901 })]
    [InlineData(false, new[] { 110.300, 139.650, -74.3225, -197.823 })]
    public void TheLoopHasItsGradients(bool isPlant, double[] gradient)
    {
        (Study study, double[] start, double[] ranges) = (Study.Load("hydroformylation", isPlant ? [] : ["plant.set=null"]), [90, 2, 2, 0.5], [20, 1.75, 2, 0.98]);
        double At(int axis, double step) => Cost(Settled(study, [.. start.Select((u, k) => k == axis ? u + (step * ranges[k]) : u)]));

        Assert.Equal(gradient, [.. ranges.Select((_, axis) => (At(axis, 1e-4) - At(axis, -1e-4)) / 2e-4)], (a, b) => Math.Abs(a - b) < 1e-3);
    }

    [Theory]
    [InlineData(60, 0.0439836, 0.195080, null)]
    [InlineData(240, 0.0537364, 0.201221, 861.996)]
    [InlineData(720, 0.0549803, 0.209182, null)]
    [InlineData(4000, 0.0551998, 0.210447, 820.319)]
    public void TheLoopHasItsStepResponse(double minutes, double dodecene, double tridecanal, double? cost)
    {
        Dictionary<string, double> values = Study.Load(
            "hydroformylation", "plant.disturbances=[\"loop.TC = if(t > 0, 85, 90)\", \"loop.dose = if(t > 0, 0.3, 2)\", \"loop.P = if(t > 0, 3, 2)\", \"loop.yCO = if(t > 0, 0.66, 0.5)\"]",
            "economics=null", "strategies=null").Simulate(minutes);

        AssertDigits([dodecene, tridecanal, cost ?? Cost(values)], [values["loop.w[3]"], values["loop.w[6]"], Cost(values)]);
    }

    /// <summary>Table 5.6. The band is a twentieth of what the model's optimum costs more than the plant's.</summary>
    [Fact]
    public void PredictionBringsTheLoopToItsOptimumSoonerThanWaiting()
    {
        (double First, double Last, double Cost) Days(string name, int days)
        {
            Study study = Study.Load("hydroformylation", $"plant.duration={days} d");
            LocalRun run = LocalRun.Of(study, name);
            (double entered, double stayed) = Times(study, run, decisions => Cost(Settled(study, decisions)) < BestCost + (0.05 * (CostAtModelOptimum - BestCost)));
            double[] final = run.Optimizations[^1].Decisions;
            output.WriteLine($"{name}: {entered / Day:F1} and {stayed / Day:F1} d; {Cost(Settled(study, final)):F2} at {string.Join(", ", final.Select(u => $"{u:G4}"))}; "
                + $"nonlinear in {run.Notes.Count(note => note.Text.Contains("nonlinear"))} of {run.Optimizations.Count}");
            return (entered / Day, stayed / Day, Cost(Settled(study, final)));
        }

        int days = IsFull ? 60 : 9;
        (double First, double Last, double Cost) waiting = Days("static", days);

        foreach ((double first, double last, double cost) in IsFull ? [Days("linear", days), Days("race", days)] : new[] { Days("linear", days) })
        {
            Assert.InRange(first, 0, waiting.First / 2);
            Assert.InRange(last, 0, Math.Min(waiting.Last, days - 1));
            Assert.InRange(cost, BestCost - 1e-3, 1.005 * BestCost);
        }
    }

    private static string Spread(IEnumerable<double> values) => $"{values.Mean():G4} ± {values.StandardDeviation():G3}";

    private static double Profit(double[] u, double[] c) => ((u[0] + u[1]) * c[2] * c[2] / (c[0] + c[2])) - (0.004 * ((u[0] * u[0]) + (u[1] * u[1])));

    private static double Cost(Dictionary<string, double> values) => (461 + (2.21e7 * values["loop.rhodium"])) / values["loop.yield"];

    private static IEnumerable<double> States(Dictionary<string, double> values) => [.. Enumerable.Range(1, 7).Select(i => values[$"loop.C[{i}]"]), values["loop.CO"], values["loop.H2"]];

    /// <summary>The true plant's steady state at these decisions.</summary>
    private static Dictionary<string, double> Settled(Study study, double[] decisions)
    {
        SteadyProblem problem = new(study.WholePlant);
        problem.Values.Scatter(study.WholePlant.Places(study.TrueEconomics!.Decisions), decisions);
        problem.SolveOrThrow("the plant");
        return study.WholePlant.Named(problem.Values);
    }

    private static double[] SteadyConcentrations(Study study, double[] feeds) => Settled(study, feeds) is var values ? [.. "ABCD".Select(name => values[$"reactor.c{name}"])] : [];

    private static bool IsNearBest(Study study, double[] feeds) => Math.Abs((Profit(feeds, SteadyConcentrations(study, feeds)) / BestProfit) - 1) <= 0.01;

    /// <summary>When the decisions are first good, and from when on they stay so. The end of the run stands for never.</summary>
    private static (double First, double Last) Times(Study study, LocalRun run, Func<double[], bool> isGood)
    {
        (int Sample, bool IsGood)[] moves = [(0, false), .. run.Optimizations.Select(move => (move.Sample, isGood(move.Decisions))), (study.Experiment.Clock.Samples, true)];
        return (moves.First(move => move.IsGood).Sample * study.Experiment.Clock.Sample, moves[Array.FindLastIndex(moves, move => !move.IsGood) + 1].Sample * study.Experiment.Clock.Sample);
    }

    /// <summary>To six significant digits.</summary>
    private static void AssertDigits(double[] expected, double[] found) =>
        Assert.Equal(expected, found, (a, b) => Math.Abs(a - b) <= 0.6e-5 * Math.Pow(10, Math.Floor(Math.Log10(Math.Max(a, b)))));
}
