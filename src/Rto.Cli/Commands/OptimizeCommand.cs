using System.Text.Json.Nodes;
using Rto.Cli.Printing;
using Rto.Coordinator.Optimizing;
using Rto.Studies;
using Rto.Units;

namespace Rto.Cli.Commands;

internal sealed class OptimizeCommand : PlainCommand<SolverSettings>
{
    protected override void Do(SolverSettings settings, CancellationToken cancel)
    {
        Study study = settings.Load();
        Economics economics = study.EconomicModel.Economics;
        (Optimum optimum, var activeBounds, double[] values) = Solution.Of(study.EconomicModel, study.Knowledge, cancel);
        KeyValuePair<string, Binding>[] constraints = [.. economics.Constraints.Zip(optimum.Constraints, (c, binding) => KeyValuePair.Create(c.Name, binding))];
        KeyValuePair<string, Binding>[] bounds = [.. activeBounds.Select(bound => KeyValuePair.Create(bound.Name, new Binding(true, bound.ShadowPrice)))];
        double penalty = study.EconomicModel.PenaltyAt(values);
        if (settings.Json)
        {
            static JsonNode AsJson(Binding binding) =>
                new JsonObject { ["active"] = binding.IsActive, ["shadow_price"] = Json.Number(binding.ShadowPrice), ["violation"] = Json.Number(binding.Violation) };
            Json.Print(new()
            {
                ["status"] = "optimal",
                ["objective"] = Json.Number(optimum.Objective),
                ["penalty"] = Json.Number(penalty),
                ["solver"] = economics.Solver.Name,
                ["iterations"] = optimum.Iterations,
                ["constraints"] = Json.Map(constraints, AsJson),
                ["bounds"] = Json.Map(bounds, AsJson),
                ["values"] = ValueList.AsJson(study.ClosedModel, values),
            });
            return;
        }
        ValueList.Print(study.Model, "variable", study.ClosedModel.Everything(values).ExceptBy(economics.Decisions, value => value.Slot));
        ValueList.Print(study.Model, "decision", economics.Decisions.Zip(optimum.Decisions));
        TextTable.Print(
            ["limit", "active", ">shadow price"],
            constraints.Concat(bounds).Select(c => (string[])[c.Key, c.Value.Violation > 0 ? $"broken by {c.Value.Violation:G6}" : c.Value.IsActive ? "yes" : "no", c.Value.IsActive ? $"{c.Value.ShadowPrice:G6}" : ""]));
        Console.WriteLine($"Optimal. {(economics.Maximize ? "Maximum" : "Minimum")}: {optimum.Objective:G10}{(penalty > 0 ? $", with a penalty of {penalty:G6}" : "")}");
    }
}
