using Rto.Coordinator.Batchwise;
using Rto.Coordinator.Modifiers;
using Rto.Coordinator.Optimizing;
using Rto.Units;
using Rto.Units.Diagnostics;

namespace Rto.Studies.Diagnostics;

/// <summary>Runs one batch of the model and one of the plant, at the given inputs.</summary>
internal static class BatchCheck
{
    /// <summary>Sensitivities take a column for each state.</summary>
    private const int MostStates = 300;

    public static void Judge(Study study, Findings findings, CancellationToken cancel)
    {
        if (study.WholeModel.Unknowns.Length > Checkup.MostEquations)
        {
            findings.Notes.Add($"with more than {Checkup.MostEquations} equations, no batch is simulated. 'rto simulate' does that.");
            return;
        }
        Response? Run(EconomicModel model, int[] variables, string whose)
        {
            BatchSimulation simulation = new(new(model, study.Knowledge, []), study.Knowledge.Clock, variables, BatchSimulation.Working) { Cancel = cancel };
            Response? terms = simulation.Run(model.Plant.NewValues()) is { } run ? simulation.Terms(run) : null;
            if (terms is null)
                findings.Warnings.Add($"{whose} batch cannot be simulated: {simulation.Failure}");
            return terms;
        }

        Subsystem plant = study.WholeModel;
        int[] decisions = plant.Differential <= MostStates ? study.Economics!.Decisions : [];
        if (Run(study.EconomicModel, decisions, "the model's") is { } own && decisions.Where((_, k) => own.Slopes[own.Values.Count - 1, k] == 0 && own.Slopes.Column(k).Take(study.Economics!.Constraints.Length).All(slope => slope == 0)).ToArray() is [_, ..] idle)
        {
            findings.Warnings.Add($"{study.Where("economics", "decisions")}: at the given inputs, neither the objective nor any constraint depends on "
                + $"{Naming.Few(idle, slot => $"'{plant.NameAt(slot)}'")}. Is a 'start', a connection or a cost missing?");
        }
        if (study.Truth != study.Model)
            Run(new(study.WholePlant, study.TrueEconomics!), [], "the plant's");
    }
}
