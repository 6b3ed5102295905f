using Rto.Coordinator.Batchwise;
using Rto.Coordinator.Modifiers;
using Rto.Coordinator.Optimizing;
using Rto.Studies;
using Rto.Units;

namespace Rto.Coordinator.Tests.Batchwise;

internal static class Batches
{
    public static Solution Best(this Study study, bool ofPlant = false) =>
        Solution.Of(ofPlant ? new(study.WholePlant, study.TrueEconomics!) : study.EconomicModel, study.Knowledge, default);

    /// <summary>One batch of the true plant, sample by sample, and its objective.</summary>
    public static (BatchRun Run, double Objective) TrueBatch(this Study study, params double[] decisions)
    {
        EconomicModel truth = new(study.WholePlant, study.TrueEconomics!);
        double[] values = truth.Plant.NewValues();
        values.Scatter(truth.Economics.Decisions, decisions);
        BatchRun run = new BatchSimulation(new MeasuredModel(truth, study.Knowledge, []), study.Knowledge.Clock, [], BatchSimulation.Fine).Run(values, sampled: true)!;
        return (run, truth.ObjectiveAt(run.Values));
    }
}
