using System.ComponentModel;
using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;
using Rto.Cli.Printing;
using Rto.Coordinator.Extremals;
using Rto.Coordinator.Strategies;
using Rto.Equations;
using Rto.Studies;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

internal sealed class GainsSettings : StudySettings
{
    [CommandOption("--strategy <NAME>")]
    [Description("The strategy whose gains to print. The default is the first with the method ne.")]
    public string? Strategy { get; init; }
}

/// <summary>Prints the law of neighbouring-extremal control, for use in a control system.</summary>
internal sealed class GainsCommand : PlainCommand<GainsSettings>
{
    protected override void Do(GainsSettings settings, CancellationToken cancel)
    {
        Study study = settings.Load().Continuous("neighbouring-extremal control");
        StrategyPlan plan = Choose(study, settings.Strategy);
        ExtremalLaw law = ((NeighbouringExtremal)plan.Method.Create(new(study.Experiment, plan))).Law(cancel);
        string[] decisions = [.. study.EconomicModel.Economics.Decisions.Select(study.Model.NameOf)], signals = [.. law.Design.Signals.Select(study.Model.NameOf)];
        string[] active =
            [.. study.EconomicModel.Economics.Constraints.Where((_, k) => OptimumShift.IsKept(law.Nominal.Constraints[k])).Select(c => c.Name), .. law.ActiveBounds.Select(bound => bound.Name)];
        string[] inputs = [.. signals, .. decisions];
        double[] nominal = [.. law.Signals, .. law.Nominal.Decisions];
        Matrix<double> gains = law.SignalGains.Append(law.DecisionGains);
        if (settings.Json)
        {
            JsonObject ByInput(IEnumerable<double> values) => Json.Numbers(inputs.Zip(values, KeyValuePair.Create));
            Json.Print(new()
            {
                ["strategy"] = plan.Name,
                ["nominal"] = ByInput(nominal),
                ["gains"] = Json.Map(decisions.Zip(gains.EnumerateRows(), KeyValuePair.Create), ByInput),
                ["active"] = Json.List(active, name => name),
            });
            return;
        }
        TextTable.Print(
            ["variable", ">nominal", .. decisions.Select(name => $">gain to {name}")],
            inputs.Select((name, k) => (string[])[name, $"{nominal[k]:G8}", .. gains.Column(k).Select(gain => $"{gain + 0.0:G6}")]));
        Console.WriteLine($"Under '{plan.Name}', each new decision = its nominal + the sum of gain * (variable - nominal) down its column.");
        if (active.Length > 0)
            Console.WriteLine($"Kept active: {string.Join(", ", active)}.");
    }

    private static StrategyPlan Choose(Study study, string? name)
    {
        StrategyPlan[] plans = [.. study.Strategies.Where(plan => plan.MethodName == "ne")];
        if (plans.Length == 0)
            throw study.Lacks("a strategy with 'method: ne'");
        return Array.Find(plans, plan => name is null || plan.Name == name)
            ?? throw new InputException(new($"--strategy {name}"), $"no strategy of that name has 'method: ne'. Those that do: {string.Join(", ", plans.Select(plan => plan.Name))}.");
    }
}
