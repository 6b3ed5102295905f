using BenchmarkDotNet.Attributes;
using Rto.Estimation;
using Rto.Estimation.Estimators;
using Rto.Estimation.Models;
using Rto.Studies;
using Rto.Units;
using Rto.Units.Simulation;

namespace Rto.Benchmarks;

/// <summary>One step of each filter on the column-reactor's reactor, with each integrator. It goes round and round the readings of 90 samples at rest.</summary>
[MemoryDiagnoser]
public class FilterKernels
{
    private IEstimator filter = null!;
    private FrameMaker frames = null!;
    private readonly List<Note> notes = [];
    private readonly double[][] readings = new double[90][];
    private double[] commands = [];
    private int sample;

    [Params("ekf", "rekf", "cekf", "ukf", "mhe")]
    public string Estimator { get; set; } = "";

    [Params(true, false)]
    public bool Explicit { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        Study study = Study.Load("column-reactor", $"sections.reactor.estimator.method={Estimator}");
        study.Knowledge.MayPredictExplicitly = Explicit;
        SectionPlan plan = study.Experiment.Strategy("ropa").Sections[1];
        double[] all = study.Model.Values.Gather(study.Knowledge.Commanded), row = new double[study.Knowledge.Sensors.Length];
        IPlant plant = study.Experiment.NewPlant(0, seed: 1);
        for (int k = 0; k < readings.Length; k++)
        {
            plant.Advance(k + 1, all, row, new double[study.Experiment.Groups[0].Group.Recorded.Length], default);
            readings[k] = row.Gather(plan.Partition.Sensors);
        }
        (frames, commands) = (new(plan.Partition), all.Gather(plan.Partition.Commands));
        filter = plan.Settings.Estimator!.Method.Create(plan.Partition, plan.Settings.Estimator.Tuning, 0);
    }

    [Benchmark]
    public void Step() => filter.Step(frames.Make(++sample, readings[sample % readings.Length], commands, []), 0, notes);
}

/// <summary>The dense algebra of a filter's step.</summary>
[MemoryDiagnoser]
public class CovarianceKernels
{
    private Gaussian start = null!, belief = null!;
    private double[] transition = [], added = [], slopes = [];

    [Params(6, 60)]
    public int Size { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        Random random = new(1);
        double[] Numbers(int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextDouble() - 0.5)];
        (start, belief, transition, added, slopes) = (new(Size), new(Size), Numbers(Size * Size), new double[Size * Size], Numbers(Size));
        for (int k = 0; k < 2 * Size; k++)
            start.AddSquare(Numbers(Size), 1);
    }

    [Benchmark]
    public void Propagate()
    {
        start.CopyTo(belief, Size);
        belief.Propagate(transition, added);
    }

    [Benchmark]
    public void Observe()
    {
        start.CopyTo(belief, Size);
        belief.Observe(1, slopes, start.Mean, 0.01);
    }
}
