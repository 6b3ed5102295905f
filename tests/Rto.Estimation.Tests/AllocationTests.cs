using Rto.Estimation.Estimators;
using Rto.Estimation.Models;
using Rto.Units;
using static Rto.Estimation.Tests.Plants;

namespace Rto.Estimation.Tests;

public sealed class AllocationTests
{
    private const int Stretch = 30, Stretches = 6;

    [Theory]
    [MemberData(nameof(Trial.EachFilter), MemberType = typeof(Trial))]
    public void AStepAllocatesNothing(string method)
    {
        Dictionary<string, string> studies = new()
        {
            ["explicit"] = Tank,
            ["with algebraics"] = Valve,
            ["at a bound"] = Tank.Replace("k: {value: 1, min: 0}", "k: {value: 1, min: 0, max: 1.299}"),
            ["with late readings"] = Tank.Replace("product: {noise: 0.2%}", "product: {noise: 0.2%, every: 3, delay: 4}"),
            ["with an unseen parameter"] = Tank.Replace("{k: {}}", "{k: {}, idle: {drift: 0.1}}").Replace("parameters: {k: {value", "parameters: {idle: 1, k: {value"),
        };
        // Buffers grow and hot equations are compiled in some of the stretches, so it is enough that one is free.
        Assert.All(studies, study => Assert.Contains(0, BytesOfEachStretch(new(study.Value, Method(method), $"plant.duration={Stretch * Stretches}"))));
    }

    private static long[] BytesOfEachStretch(Trial trial)
    {
        (Partition partition, EstimatorPlan plan) = (trial.Plans[0].Partition, trial.Plans[0].Settings.Estimator!);
        (IEstimator filter, FrameMaker frames, List<Note> notes) = (plan.Method.Create(partition, plan.Tuning, 0), new(partition), []);
        long[] bytes = new long[Stretches];
        for (int k = 0; k < trial.Readings.Count; k++)
        {
            double[] readings = trial.Readings[k].Gather(partition.Sensors);
            long before = GC.GetAllocatedBytesForCurrentThread();
            filter.Step(frames.Make(k + 1, readings, [], []), 0, notes);
            bytes[k / Stretch] += GC.GetAllocatedBytesForCurrentThread() - before;
        }
        Assert.DoesNotContain(notes, note => note.Kind == Note.Failure);
        return bytes;
    }
}
