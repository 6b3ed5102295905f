using System.Text.Json.Nodes;
using Rto.Estimation;
using Rto.Estimation.Reconciliation;
using Rto.Reports;
using Rto.Studies;

namespace Rto.Cli.Printing;

/// <summary>What <c>rto reconcile</c> prints and writes. A figure is the mean over the windows.</summary>
internal sealed class ReconciliationView(SensorRecord readings, Study study, ReconciledRecord result)
{
    private IEnumerable<string> Notes => readings.Notes.Concat(result.Notes);

    private int Windows => result.Groups.Sum(group => group.Findings.After.Count(balance => balance is not null));

    private IEnumerable<(ReconciledGroup Group, Suspect Suspect)> Suspects => result.Groups.SelectMany(group => group.Findings.Suspects.Select(suspect => (group, suspect)));

    private (double ChiSquare, int Freedom, double Chance) Before => GrossErrors.GlobalTest(result.Groups.SelectMany(group => group.Findings.Before));

    private (double ChiSquare, int Freedom, double Chance) After => GrossErrors.GlobalTest(result.Groups.SelectMany(group => group.Findings.After));

    public JsonObject AsJson()
    {
        static JsonObject Test((double ChiSquare, int Freedom, double Chance) test) =>
            new() { ["chi_square"] = Json.Number(test.ChiSquare), ["degrees_of_freedom"] = test.Freedom, ["p_value"] = Json.Number(test.Chance) };
        return new()
        {
            ["windows"] = Windows,
            ["suspects"] = Json.List(Suspects, found => new JsonObject
            {
                ["name"] = NameOf(found.Group, found.Suspect.Reading),
                ["bias"] = Json.Number(found.Suspect.Bias),
                ["statistic"] = Json.Number(found.Suspect.Statistic),
                ["alike"] = Json.List(found.Suspect.Alike, other => NameOf(found.Group, other)),
            }),
            ["test"] = Test(Before),
            ["test_without_suspects"] = Test(After),
            ["sensors"] = Json.List(result.Groups.SelectMany(Sensors), sensor => new JsonObject
            {
                ["name"] = study.Model.NameOf(sensor.Slot),
                ["measured"] = Json.Number(sensor.Measured),
                ["reconciled"] = Json.Number(sensor.Reconciled),
                ["sd"] = Json.Number(sensor.Deviation),
                ["redundant"] = sensor.IsChecked,
                ["flagged_share"] = sensor.Flagged,
            }),
            ["estimates"] = Json.Numbers(Estimates()),
            ["notes"] = Json.List(Notes, note => note),
        };
    }

    public void Print()
    {
        static string Number(double value, string form = "G6") => double.IsFinite(value) ? value.ToString(form, null) : "";
        static string Test((double ChiSquare, int Freedom, double Chance) test) => $"chi-square {test.ChiSquare:0.#} on {test.Freedom} degrees of freedom, p = {test.Chance:0.###}";
        Console.WriteLine($"Means over {Words.Count(Windows, "window")}:\n");
        TextTable.Print(
            ["sensor", "unit", ">measured", ">reconciled", ">sd", ">flagged in", ""],
            result.Groups.SelectMany(Sensors).Select(sensor => (string[])
            [
                study.Model.NameOf(sensor.Slot), study.Model.VariableAt(sensor.Slot).Unit ?? "", Number(sensor.Measured), Number(sensor.Reconciled),
                Number(sensor.Deviation, "G2"), sensor.IsChecked ? Words.Percent(sensor.Flagged) : "", sensor.IsChecked ? "" : "no balance checks it",
            ]));
        TextTable.Print(["unknown", ">estimate"], Estimates().Select(estimate => (string[])[estimate.Key, Number(estimate.Value)]));
        Console.WriteLine(Before.Freedom == 0 ? "There are no more readings than unknowns, so no sensor can be checked." : $"With every sensor: {Test(Before)}.");
        foreach ((ReconciledGroup group, Suspect suspect) in Suspects)
            Console.WriteLine($"Suspect: {GrossErrors.Describe(suspect, group.Reconciler, study.Model)}");
        if (Before.Freedom > 0 && !Suspects.Any())
            Console.WriteLine("No sensor is suspect.");
        else if (After.Freedom > 0)
            Console.WriteLine($"Without the suspects: {Test(After)}.");
        if (After.Chance < GrossErrors.Significance / 10)
            Console.WriteLine("The balances still do not close: a fault comes and goes, the noise is larger than declared, or the model is wrong.");
        foreach (string note in Notes)
            Console.WriteLine(note);
    }

    /// <summary>A row for each window, with every variable of its group of sections. Time is the window's last row, from the record's start.</summary>
    public void WriteWindows(TextWriter file)
    {
        var rows = (from set in result.Groups
                    from window in set.Findings.After.Index()
                    where window.Item is not null
                    group (Set: set, Balance: window.Item) by set.Windows[window.Index].Last into row
                    orderby row.Key
                    select row).ToList();
        int[] slots = [.. result.Groups.SelectMany(set => set.Reconciler.Everything(set.Findings.After.OfType<Balance>().First())).Select(value => value.Slot)];
        using CsvTable table = new(file, slots.Select(study.Model.NameOf).Prepend("time"));
        foreach (var row in rows)
        {
            Dictionary<int, double> values = row.SelectMany(part => part.Set.Reconciler.Everything(part.Balance!)).ToDictionary();
            table.Row([readings.Times[row.Key], .. slots.Select(slot => values.GetValueOrDefault(slot, double.NaN))]);
        }
    }

    private static IEnumerable<SensorRow> Sensors(ReconciledGroup group)
    {
        int?[] flagged = [.. group.Observations.Zip(group.Findings.Before, (observation, balance) => GrossErrors.Worst([observation], [balance])?.Reading)];
        return group.Reconciler.Measured.Select((slot, i) =>
        {
            (Observation Observation, Balance? Balance)[] windows = [.. group.Observations.Zip(group.Findings.After)];
            (Observation Observation, Balance? Balance)[] read = [.. windows.Where(w => w.Balance is not null && w.Observation.Readings[i].Count > 0)];
            double Mean(Func<Observation, Balance, double> of) => read.Select(w => of(w.Observation, w.Balance!)).DefaultIfEmpty(double.NaN).Average();
            return new SensorRow(
                slot,
                Mean((observation, _) => observation.Readings[i].Mean),
                Mean((_, balance) => balance.Reconciled[i]),
                Mean((_, balance) => balance.Deviations[i]),
                group.Findings.Before.Any(balance => balance is not null && GrossErrors.IsChecked(balance, i)),
                flagged.Average(reading => reading == i ? 1.0 : 0));
        });
    }

    private string NameOf(ReconciledGroup group, int reading) => study.Model.NameOf(group.Reconciler.Measured[reading]);

    private IEnumerable<KeyValuePair<string, double>> Estimates() => result.Groups.SelectMany(group => group.Unknown.Select(slot =>
        KeyValuePair.Create(study.Model.NameOf(slot), group.Findings.After.OfType<Balance>().Average(balance => group.Reconciler.ValueOf(balance, slot)))));

    private sealed record SensorRow(int Slot, double Measured, double Reconciled, double Deviation, bool IsChecked, double Flagged);
}
