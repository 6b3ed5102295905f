using System.ComponentModel;
using System.Globalization;
using Rto.Cli.Printing;
using Rto.Data;
using Rto.Equations;
using Rto.Estimation;
using Rto.Estimation.Advice;
using Rto.Studies;
using Rto.Units.Documents;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

internal sealed class AdviseCommand : PlainCommand<AdviseCommand.Settings>
{
    protected override void Do(Settings settings, CancellationToken cancel)
    {
        (Study? study, PlantRecord record) = settings.Load(cancel);
        if (study is not null && settings.Tags.Length > 0)
            throw new InputException(new("--tag"), "a study names its own tags, under 'measure'. Leave out either the study or --tag.");
        AdviceView view = study is null ? OfTags(record, settings.Tags) : OfStudy(record, study, cancel);
        if (settings.Json)
            Json.Print(view.AsJson());
        else
            view.Print();
    }

    private static AdviceView OfTags(PlantRecord record, string[] named)
    {
        Grid grid = Grid.AtRows(record, [.. RecordSettings.Requests(record, "--tag", named.Length == 0 ? record.Tags.Select(tag => tag.Name) : named)]);
        ImmutableArray<Signal> signals = Signal.Of(grid);
        RequireReadings(record, signals);
        return new(record, TimeUnit.Second, 0, signals, Steadiness.OfAll([.. grid.Times], signals.Select(signal => signal.Steadiness)), [.. record.Notes, .. grid.Notes]);
    }

    private static AdviceView OfStudy(PlantRecord record, Study study, CancellationToken cancel)
    {
        List<string> notes = [];
        if (record.Rows < SignalProfile.FewestReadings)
            RequireReadings(record, []);
        if (study.Plant.Sample is null)
        {
            string usual = (record.Tags.Select(tag => tag.Timeline.Interval).Where(step => step > 0).DefaultIfEmpty(record.Timeline.Interval).Min() / study.TimeUnit.Seconds)
                .ToString("G6", CultureInfo.InvariantCulture);
            study = Study.Load(study.Source, $"plant.sample={usual}");
            notes.Add($"The study has no 'plant.sample', so the advice is for the record's own {usual} {study.TimeUnit.Name}.");
        }
        SensorRecord readings = SensorRecord.Of(record, study.Knowledge, study.TimeUnit, study.Plant.Sample);
        Options within = new(new([], study.Plant.At), "the study", new(study.Model, study.TimeUnit, study.Plant.Sample, notes));
        PlantAdvice advice = Adviser.Advise(readings, study.Knowledge, study.Plant.Start, study.Sections, within, cancel);
        ImmutableArray<Signal> signals = [.. advice.Sections.SelectMany(section => section.Signals)];
        RequireReadings(record, signals);
        return new(record, study.TimeUnit, record.Start, signals, advice.Steadiness, [.. readings.Notes, .. notes, .. advice.Notes]) { Advised = (advice, study.Model) };
    }

    private static void RequireReadings(PlantRecord record, ImmutableArray<Signal> signals)
    {
        if (signals.All(signal => signal.Profile is null))
            throw new InputException(new(record.File), $"no tag has the {SignalProfile.FewestReadings} live readings that it takes to judge one. 'rto data' shows what the file holds.");
    }

    internal sealed class Settings : RecordSettings
    {
        [CommandOption("--tag <NAME>")]
        [Description("Without a study, a tag to judge. May be repeated; the default is all.")]
        public string[] Tags { get; init; } = [];
    }
}
