using Rto.Coordinator.Control;
using Rto.Coordinator.Optimizing;
using Rto.Equations;
using Rto.Units;
using Rto.Units.Definitions;
using Rto.Units.Diagnostics;
using Rto.Units.Problems;
using Rto.Units.Simulation;

namespace Rto.Studies.Diagnostics;

/// <summary>Looks for the mistakes that do not keep a study from being read.</summary>
internal static class Checkup
{
    /// <summary>A larger plant gets only the checks that solve nothing.</summary>
    public const int MostEquations = 20_000;

    /// <summary>All checks. The findings are made even if it throws, and leave out the study's own warnings.</summary>
    /// <exception cref="InputException">The study cannot be simulated or run.</exception>
    public static void Run(Study study, Findings findings, CancellationToken cancel = default)
    {
        FaultList faults = new();
        foreach (Subsystem plant in new[] { study.WholeModel, study.WholePlant }.Distinct())
            faults.Try(() => Structure.RequireIndexOne(plant));
        if (study is { Economics: not null, Plant: { Sample: not null, Duration: not null }, Strategies.IsEmpty: false })
            faults.Try(() => _ = study.Experiment.Strategies.Sum(strategy => strategy.Sections.Length));
        GivenValues(study, findings);
        Defaults(study, findings);
        if (study.IsBatchwise)
        {
            faults.ThrowIfAny();
            BatchCheck.Judge(study, findings, cancel);
            return;
        }
        IdleDecisions(study, findings);
        string? defect = Structure.SteadyDefect(study.ClosedModel);
        if (defect is not null)
            findings.Warnings.Add(defect);
        if (study.ClosedModel.Unknowns.Length > MostEquations)
            findings.Notes.Add($"with more than {MostEquations} equations, the steady state, its stability and identifiability are not checked. 'rto steady' checks the first two.");
        else if (faults.Count == 0)
            Solve(study, defect is null, findings, cancel);
        faults.ThrowIfAny();
    }

    /// <summary>Warns of each constant, input and parameter whose value lies outside its own bounds.</summary>
    public static void GivenValues(Study study, Findings findings) => findings.Warnings.AddRange((
        from sheet in new[] { study.Model, study.Truth }.Distinct()
        from slot in Enumerable.Range(1, sheet.Values.Length - 1)
        let variable = sheet.VariableAt(slot)
        where variable.ValueAt is not null && (sheet.IsFree(slot) || variable.Kind == VariableKind.Constant)
        let breach = Breach(sheet, slot, sheet.Values[slot])
        where breach is not null
        select (Key: (variable.ValueAt, NameIndex<int>.StemOf(sheet.NameOf(slot))), Text: $"{variable.ValueAt}: {breach}.")
        ).DistinctBy(found => found.Key).Select(found => found.Text).Take(FaultList.Most));

    /// <summary>Judges the steady state that has been found.</summary>
    public static void SteadyState(Study study, RestProblem rest, Findings findings)
    {
        (Subsystem plant, Flowsheet model) = (study.ClosedModel, study.Model);
        findings.Warnings.AddRange(rest.Saturated.Select(loop => $"'{model.NameOf(loop.Manipulated)}' is at a limit, so its controller does not reach its set-point."));
        Undefined undefined = new(plant, rest.Values);
        if (undefined.FirstVariable() is { } variable)
            findings.Warnings.Add($"at the steady state, {variable}");
        else if (study.Economics is { } economics)
        {
            findings.Warnings.AddRange((
                from term in economics.Constraints.Select(c => (What: $"the constraint '{c.Name}'", Node: c.Excess, c.At))
                    .Prepend((What: "the objective", Node: economics.Objective, At: study.Where("economics", economics.Maximize ? "maximize" : "minimize")))
                let cause = undefined.InExpression(term.Node)
                where cause is not null
                select $"{term.At}: at the steady state, {term.What} is not finite: {cause}.").Take(1));
        }
        int[] outside = [.. plant.Unknowns[..plant.FirstLoop].Where(place => Breach(model, plant.Slots[place], rest.Values[place]) is not null)];
        if (outside is [int first, ..])
        {
            findings.Warnings.Add($"{model.VariableAt(plant.Slots[first]).BoundsAt}: at the steady state, "
                + $"{Naming.Few(outside, place => Breach(model, plant.Slots[place], rest.Values[place])!, 3)}.");
        }
        Stability.Judge(study, rest.Values, rest.Saturated, findings);
    }

    private static string? Breach(Flowsheet sheet, int slot, double value) =>
        value < sheet.Lower[slot] - Constraint.ToleranceAt(sheet.Lower[slot]) ? $"'{sheet.NameOf(slot)}' is {value:G6}, below its min of {sheet.Lower[slot]:G6}"
        : value > sheet.Upper[slot] + Constraint.ToleranceAt(sheet.Upper[slot]) ? $"'{sheet.NameOf(slot)}' is {value:G6}, above its max of {sheet.Upper[slot]:G6}"
        : null;

    private static void Solve(Study study, bool mayRest, Findings findings, CancellationToken cancel)
    {
        bool starts = study.Plant.Start != PlantStart.Steady;
        if (mayRest)
        {
            RestProblem rest = new(study.ClosedModel, study.Controllers);
            if (rest.Solve(cancel) is { } failure)
            {
                // A plant that is only simulated from a given start needs none.
                (starts && study.Economics is null ? findings.Notes : findings.Warnings).Add(SteadyProblem.NoSteadyState("the model", failure).Message);
            }
            else
            {
                starts = true;
                SteadyState(study, rest, findings);
                Subsystem plant = study.ClosedModel;
                SteadyProblem equations = new(plant);
                rest.Values.CopyTo(equations.Values, 0);
                if (!rest.Saturated.Any() && new Stall(plant, equations, rest.Values.Gather(plant.Unknowns), plant.DescribeEquation).Dependent(1e-13) is var (row, words))
                    findings.Warnings.Add($"{plant.OriginOf(row)}: the steady state may be one of many, since {words}.");
            }
        }
        if (study.Plant.Start == PlantStart.Given)
        {
            SteadyProblem given = SteadyProblem.OfGivenStart(study.WholePlant);
            if ((given.Solve(cancel) ?? new Undefined(study.WholePlant, given.Values).FirstEquation()) is { } cause)
            {
                starts = false;
                findings.Warnings.Add($"the plant cannot start: {cause}");
            }
        }
        if (starts)
            StepTest.Judge(study, findings, cancel);
    }

    private static void IdleDecisions(Study study, Findings findings)
    {
        if (study.Economics is not { } economics)
            return;
        (Subsystem plant, EconomicModel model) = (study.ClosedModel, study.EconomicModel);
        if (Structure.WithoutEffect(plant, plant.Places(economics.Decisions), model.Objective, model.Excess) is { Length: > 0 } idle)
        {
            findings.Warnings.Add($"{study.Where("economics", "decisions")}: neither the objective nor any constraint depends on "
                + $"{Naming.Few(idle, place => $"'{plant.NameAt(place)}'")} at steady state. Is a connection or a cost missing?");
        }
    }

    /// <summary>A forgotten connection leaves an inlet at its default, so the user should see which are.</summary>
    private static void Defaults(Study study, Findings findings)
    {
        Flowsheet model = study.Model;
        bool IsLeft(int slot) => !model.VariableAt(slot).IsSet && model.IsFree(slot) && study.Knowledge.CommandOf(slot) is null && study.Knowledge.SensorOf(slot) is null
            && (study.Truth.SlotOf(model.NameOf(slot)) is not { } real || !study.Truth.Disturbances.ContainsKey(real));
        string Values(IEnumerable<int> slots) => Naming.Few(slots.Select(slot => model.Values[slot]).Distinct(), value => $"{value:G6}", 3);
        string[] left =
        [
            .. from slot in Enumerable.Range(1, model.Values.Length - 1)
               where model.VariableAt(slot).Kind == VariableKind.Input && !model.IsSetPoint(slot)
               group slot by NameIndex<int>.StemOf(model.NameOf(slot)) into array
               let some = array.Where(IsLeft).ToArray()
               from text in some.Length > 1 && some.Length == array.Count() ? [$"{array.Key} ({Values(some)})"] : some.Select(slot => $"{model.NameOf(slot)} ({Values([slot])})")
               select text,
        ];
        if (left.Length > 0)
            findings.Notes.Add($"inputs left at their unit's default: {Naming.Few(left, text => text, 30)}.");
    }
}
