using Rto.Estimation;
using Rto.Estimation.Advice;
using Rto.Estimation.Detectors;
using Rto.Estimation.Estimators;
using Rto.Estimation.Models;
using Rto.Units;
using Rto.Units.Diagnostics;

namespace Rto.Studies.Diagnostics;

/// <summary>Finds the estimated parameters that not even a step test would identify, in which all that a section is given moves up and down.</summary>
internal static class StepTest
{
    private const int Samples = 120, MostSections = 20, MostUnknowns = 200, MostParameters = 50;

    /// <summary>The size of a step, as a share of its variable's.</summary>
    private const double Step = 0.02;

    public static void Judge(Study study, Findings findings, CancellationToken cancel)
    {
        SectionSettings[] estimating = [.. study.Sections.Where(own => own.Estimator is { Parameters.Length: > 0 })];
        Partition Of(SectionSettings own, Knowledge knowledge) => new(knowledge, own.Estimator!.Sections, own.Estimator.Parameters, own.Estimator.Parameters.ToHashSet());
        // The first member of each array comes before the second of any.
        (SectionSettings Own, Partition Partition)[] tested =
        [
            .. estimating.GroupBy(own => NameIndex<int>.StemOf(own.Section.Name)).SelectMany(array => array.Index()).OrderBy(member => member.Index).Take(MostSections)
                .Select(member => (member.Item, Partition: Of(member.Item, study.Knowledge)))
                .Where(test => test.Partition.Subsystem.Unknowns.Length <= MostUnknowns && test.Partition.Parameters.Length <= MostParameters),
        ];
        if (tested.Length < estimating.Length)
        {
            findings.Notes.Add($"identifiability is checked for {tested.Length} of {Naming.Count(estimating.Length, "estimator")}: "
                + $"at most {MostSections}, each of up to {MostUnknowns} unknowns and {MostParameters} parameters.");
        }
        // The test lasts as long as a run, and steps what comes from the neighbours too.
        double sample = Math.Max(study.Knowledge.Clock.Sample, (study.Plant.Duration ?? 0) / Samples);
        Knowledge stepped = new(
            study.Model,
            [.. study.Knowledge.Sensors.Select(sensor => sensor with { Delay = 0, Every = 1 })],
            [.. study.Knowledge.Commanded.Union(tested.SelectMany(test => test.Partition.Imports))],
            new(sample, Samples),
            study.Plant.Start);
        foreach ((SectionSettings own, _) in tested)
        {
            (EstimatorPlan plan, Partition partition) = (own.Estimator!, Of(own, stepped));
            Identifiability seen = new(Record(partition), partition, DetectorPlan.DefaultHold, cancel);
            if (partition.Subsystem.Differential > 0 && seen.Lag == 0)
            {
                findings.Notes.Add($"identifiability is not checked for '{own.Section.Name}', whose model does not settle in open loop.");
                continue;
            }
            bool Lost(int slot, int[] others) =>
                double.IsInfinity(plan.Method.TracksStates ? seen.Errors([.. others, slot])[^1] : seen.ErrorAtRest([.. others, slot]));
            int[] unseen = [.. plan.Parameters.Where(slot => Lost(slot, []))], rest = [.. plan.Parameters.Except(unseen)];
            int[] confused = [.. rest.Where(slot => Lost(slot, [.. rest.Where(other => other != slot)]))];
            string head = $"{study.Where("sections", own.Section.Name, "estimator", "parameters")}: {(plan.Method.TracksStates ? "" : "at steady state, ")}"
                + $"the measurements of '{own.Section.Name}'";
            string Names(int[] slots) => Naming.Few(slots, slot => $"'{study.Model.NameOf(slot)}'");
            if (unseen.Length > 0)
                findings.Warnings.Add($"{head} do not respond to {Names(unseen)}. Measure something that does, or leave that out of 'parameters'.");
            // The reduced filter is made for such parameters. Any filter can go on if the study says that it knows all but one of them well.
            bool IsKnown(int slot) => Math.Sqrt(plan.Tuning.StartingVariance(slot, stepped)) < Identifiability.Limit / 2 * stepped.SizeOf(slot);
            bool meant = plan.MethodName == "rekf" || (plan.Method.TracksStates && confused.Count(slot => !IsKnown(slot)) <= 1);
            if (confused.Length > 0)
                (meant ? findings.Notes : findings.Warnings).Add($"{head} cannot tell {Names(confused)} apart. Their estimates are right only in combination.");
        }
    }

    private static SensorRecord Record(Partition partition)
    {
        Knowledge knowledge = partition.Knowledge;
        OrderedDictionary<int, double[]> columns = new(partition.Outputs.Select(sensor =>
            KeyValuePair.Create(sensor.Slot, Enumerable.Repeat(knowledge.StartingValues[sensor.Slot], Samples + 1).ToArray())));
        foreach ((int k, (int slot, _, _)) in partition.Feeds.Index())
        {
            // Each has a period of its own, so that no two move together.
            (double middle, double step, int half) = (knowledge.StartingValues[slot], Step * knowledge.SizeOf(slot), 7 + (3 * k % 31));
            (double low, double high) = (Math.Min(middle, knowledge.Model.Lower[slot]), Math.Max(middle, knowledge.Model.Upper[slot]));
            columns[slot] = [.. Enumerable.Range(0, Samples + 1).Select(sample => Math.Min(Math.Max(middle + (sample / half % 2 == 0 ? step : -step), low), high))];
        }
        return new("the step test", [.. Enumerable.Range(0, Samples + 1).Select(sample => sample * knowledge.Clock.Sample)], columns, []);
    }
}
