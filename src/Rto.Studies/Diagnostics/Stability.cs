using Rto.Coordinator.Control;
using Rto.Equations.Blocks;
using Rto.Numerics.Sparse;
using Rto.Units;
using Rto.Units.Diagnostics;

namespace Rto.Studies.Diagnostics;

/// <summary>
/// Judges a steady state by the eigenvalues of the linearized model. A PI loop adds a state v, with v' = K e / Tᵢ and u = K e + v.
/// The input of a predictive controller, or of a loop at its limit, is held.
/// </summary>
internal static class Stability
{
    private const int MostModes = 3;

    /// <summary><paramref name="values"/> is a steady state of the study's closed model.</summary>
    public static void Judge(Study study, double[] values, IEnumerable<ControlLoop> saturated, Findings findings)
    {
        Subsystem plant = study.ClosedModel;
        int size = plant.Unknowns.Length;
        if (plant.Differential == 0)
            return;
        Dictionary<ControlLoop, IControlLaw> laws = study.Controllers.SelectMany(c => c.Context.Loops.Select(loop => (loop, c.Law))).ToDictionary();
        HashSet<ControlLoop> held = [.. saturated];
        PiControl?[] tunings = [.. plant.Loops.Select(loop => held.Contains(loop) ? null : laws[loop] as PiControl)];
        BlockDerivative jacobian = BlockDerivative.Jacobian(plant.Equations, plant.Unknowns);
        double[] slopes = new double[jacobian.Pattern.Count];
        jacobian.Evaluate(values, slopes);
        List<(int Row, int Column, double Value)> entries = [];
        foreach ((int row, int column, double slope) in jacobian.Pattern.RowOf.Zip(jacobian.Pattern.ColumnOf, slopes))
        {
            int loop = row - plant.FirstLoop;
            if (loop < 0 || loop >= tunings.Length)
                entries.Add((row, column, slope));
            else if (tunings[loop] is { } pi)
                entries.AddRange((row, column, pi.Gain * slope), (size + loop, column, pi.Gain / pi.IntegralTime * slope));
        }
        for (int loop = 0; loop < tunings.Length; loop++)
            entries.AddRange((plant.FirstLoop + loop, plant.FirstLoop + loop, -1.0), (plant.FirstLoop + loop, size + loop, 1.0));
        GrowingModes growing = GrowingModes.Of(
            new(size + tunings.Length, size + tunings.Length, [.. entries.Select(e => e.Row)], [.. entries.Select(e => e.Column)]),
            [.. entries.Select(e => e.Value)],
            k => k < plant.Differential || k >= size);

        Lazy<HashSet<Section>> predicted = new(() =>
            [.. study.Controllers.Where(c => c.Law is not PiControl).SelectMany(c => LinearModel.Between(c.Context.Loops, study.Model).Sections)]);
        foreach (Mode mode in growing.Modes.Take(MostModes))
        {
            int[] unknowns = [.. mode.States.Select(k => k < size ? k : k - size + plant.FirstLoop)];
            string unit = study.TimeUnit.Name, swing = mode.Rate.Imaginary == 0 ? "" : $", swinging with a period of {2 * Math.PI / Math.Abs(mode.Rate.Imaginary):G3} {unit}";
            string growth = $"a small upset of {plant.NameUnknowns(unknowns)} doubles every {Math.Log(2) / mode.Rate.Real:G3} {unit}{swing}";
            string head = $"{plant.OriginOf(unknowns[0])}: the steady state is unstable";
            if (predicted.Value.Contains(study.Model.SectionOf(plant.Slots[plant.Unknowns[unknowns[0]]])))
                findings.Notes.Add($"{head} without its predictive controller: {growth}. Only a run shows if the controller holds it.");
            else if (tunings.Any(tuning => tuning is not null))
                findings.Warnings.Add($"{head} with the loops closed: {growth}. Check each controller's tuning and the sign of its gain.");
            else
                findings.Warnings.Add($"{head}: {growth}. Give another 'start' to find a stable one, or add a controller.");
        }
        if (growing.Modes.Length > MostModes)
            findings.Notes.Add($"{growing.Modes.Length} parts of the plant are unstable. Those named grow fastest.");
        if (growing.Skipped > 0)
        {
            findings.Notes.Add($"the stability of {Naming.Count(growing.Skipped, "state")} is not checked: they lie in recycles that are too many, "
                + $"have more than {GrowingModes.LargestBlock} unknowns, or have no linear model.");
        }
    }
}
