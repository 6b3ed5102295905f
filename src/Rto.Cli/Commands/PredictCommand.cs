using System.ComponentModel;
using System.Globalization;
using Rto.Cli.Printing;
using Rto.Data;
using Rto.Equations;
using Rto.Estimation;
using Rto.Estimation.Prediction;
using Rto.Studies;
using Rto.Units;
using Rto.Units.Documents;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

internal sealed class PredictCommand : PlainCommand<PredictCommand.Settings>
{
    protected override void Do(Settings settings, CancellationToken cancel)
    {
        ForecastSettings forecast = settings.Forecast();
        RecordedTransient transient = new(forecast, settings.Amount(), cancel);
        (Study? study, PlantRecord record) = settings.Load(cancel);
        if (study is not null && (settings.Tags.Length > 0 || settings.Inputs.Length > 0))
            throw new InputException(new(settings.Tags.Length > 0 ? "--tag" : "--input"), "a study names its own tags, under 'measure'. Leave out either the study or this flag.");
        if (record.Rows < transient.FewestRows)
            throw new InputException(new(record.File), $"it has {record.Rows} rows, and a forecast takes {transient.FewestRows}.");
        TimeUnit unit = study?.TimeUnit ?? TimeUnit.Second;
        (Trace[] signals, Trace[] inputs, double sample, ImmutableArray<string> notes) = study is null ? OfTags(record, settings) : OfStudy(record, study);
        if (signals.Length == 0)
            throw new InputException(new(record.File), "it holds only inputs, or tags that hardly ever change. Name what to foretell with --tag, or under the study's 'measure'.");
        int RowOf(string flag, string? time, int usual) =>
            time is null ? usual : (int)Math.Min(signals[0].Values.Length - 1, (CommonSettings.Time(flag, time, unit) * unit.Seconds / sample) + 1e-6);
        int end = RowOf("--until", settings.Until, signals[0].Values.Length - 1) + 1;
        Trace[] Cut(Trace[] traces) => [.. traces.Select(trace => trace with { Values = trace.Values[..end] })];
        (signals, inputs) = (Cut(signals), Cut(inputs));
        Trace? moved = settings.From is null && !settings.Whole && inputs.MaxBy(input => input.LastMove) is { LastMove: > 0 } latest ? latest : null;
        int from = RowOf("--from", settings.From, moved?.LastMove ?? 0);
        if (end - from < transient.FewestRows)
        {
            throw new InputException(new(moved is null ? settings.From is null ? "--until" : "--from" : record.File), $"a forecast takes {transient.FewestRows} rows, and there are {Math.Max(0, end - from)}"
                + (moved is null ? "." : $" since '{moved.Name}' last moved. End earlier with --until, use all moves with --whole, or give --from if that move does not matter."));
        }
        if (settings.Whole)
            inputs = Moving(inputs, signals, from, forecast);
        Outlook[] outlooks = settings.Whole ? transient.Whole(signals, inputs, from) : transient.SinceMove(signals, from);
        if (outlooks.All(outlook => outlook.Model is null))
            throw new NoSolutionException($"{record.File}: the signals head for no steady state that these rows show. They may drift, swing or lack readings, or it is too early to tell.");
        OutlookView view = new(record, sample, end, outlooks, inputs, [.. record.Notes.Union(notes)]) { Move = moved is null ? null : (moved.Name, from), IsWhole = settings.Whole };
        if (settings.Json)
            Json.Print(view.AsJson());
        else
            view.Print();
    }

    /// <summary>The inputs that can be terms of a model of the whole record.</summary>
    private static Trace[] Moving(Trace[] inputs, Trace[] signals, int from, ForecastSettings forecast)
    {
        inputs = [.. inputs.Where(input => input.Values.Skip(from).Where(double.IsFinite).Distinct().Skip(1).Any())];
        return inputs.Length == 0 ? throw new InputException(new("--whole"), "no input moves in these rows. Name the inputs with --input, or leave this flag out.")
            : (forecast with { Degree = forecast.Models is [ModelKind.Linear] ? 1 : forecast.Degree }).CanChoose(signals.Length, signals.Length + inputs.Length) ? inputs
            : throw new InputException(new("--whole"), $"{signals.Length} signals and {inputs.Length} inputs give too many terms to choose from. Name fewer with --tag and --input.");
    }

    private static (Trace[] Signals, Trace[] Inputs, double Sample, ImmutableArray<string> Notes) OfTags(PlantRecord record, Settings settings)
    {
        TagRequest[] all = [.. record.Tags.Where(tag => tag.Count > 0).Select(tag => new TagRequest([tag.Name], new(record.File)))];
        string NameOf(TagRequest request) => record.Find(request.Spellings, request.At).Name;
        TagRequest[] named = [.. RecordSettings.Requests(record, "--tag", settings.Tags).DistinctBy(NameOf)];
        TagRequest[] inputs = settings.Inputs.Length > 0 ? [.. RecordSettings.Requests(record, "--input", settings.Inputs).DistinctBy(NameOf)]
            : [.. all.ExceptBy(named.Select(NameOf), NameOf).Where(request => new Trace("", null, [.. record.Find(request.Spellings, request.At).Values]).MovesInSteps)];
        if (named.IntersectBy(inputs.Select(NameOf), NameOf).FirstOrDefault() is { } both)
            throw new InputException(both.At, "this is named as an input too.");
        TagRequest[] signals = named.Length > 0 ? named : [.. all.ExceptBy(inputs.Select(NameOf), NameOf)];
        double sample = Interval(record, signals.Select(request => record.Find(request.Spellings, request.At).Timeline.Interval));
        Grid grid = Grid.Uniform(record, [.. signals, .. inputs.Select(input => input with { IsInput = true })], sample);
        Trace[] traces = [.. grid.Tags.Zip(grid.Values, (tag, values) => new Trace(tag.Name, tag.Unit, values))];
        return (traces[..signals.Length], traces[signals.Length..], sample, grid.Notes);
    }

    private static (Trace[] Signals, Trace[] Inputs, double Sample, ImmutableArray<string> Notes) OfStudy(PlantRecord record, Study study)
    {
        double sample = Interval(record, record.Tags.Select(tag => tag.Timeline.Interval));
        (Knowledge knowledge, Flowsheet model) = (study.Knowledge, study.Model);
        SensorRecord readings = SensorRecord.Of(record, knowledge, study.TimeUnit, sample / study.TimeUnit.Seconds);
        // What a controller moves is a result of its set-point, and settles like any other.
        ILookup<bool, Trace> traces = readings.Columns.ToLookup(
            column => model.IsFree(column.Key) && model.Loops.Values.All(loop => loop.Manipulated != column.Key),
            column => new Trace(model.NameOf(column.Key), model.VariableAt(column.Key).Unit, column.Value, knowledge.SensorOf(column.Key) is { } sensor ? knowledge.Sensors[sensor].Deviation : null));
        return ([.. traces[false]], [.. traces[true]], sample, readings.Notes);
    }

    private static double Interval(PlantRecord record, IEnumerable<double> intervals) =>
        intervals.Where(interval => interval > 0).Order().ToArray() is [_, ..] known ? known[(known.Length - 1) / 2] : record.Timeline.Interval;

    internal sealed class Settings : RecordSettings
    {
        [CommandOption("--tag <NAME>")]
        [Description("Without a study, a tag to foretell. May be repeated; the default is all but the inputs.")]
        public string[] Tags { get; init; } = [];

        [CommandOption("--input <NAME>")]
        [Description("Without a study, a tag that drives the others. May be repeated; the default is those that move only in steps.")]
        public string[] Inputs { get; init; } = [];

        [CommandOption("--from <T>")]
        [Description("Where the transient starts, as a time after the first row. The default is the last move of an input.")]
        public string? From { get; init; }

        [CommandOption("--until <T>")]
        [Description("Use no row after this time.")]
        public string? Until { get; init; }

        [CommandOption("--model <KIND>")]
        [Description("linear (the default), nonlinear or race.")]
        public string Model { get; init; } = "linear";

        [CommandOption("--select <HOW>")]
        [Description("How a model's terms are chosen: forward (the default) or bootstrap.")]
        public string? Select { get; init; }

        [CommandOption("--tolerance <AMOUNT>")]
        [Description("How closely a firm forecast is known, such as 0.5 or 1%.")]
        public string? Tolerance { get; init; }

        [CommandOption("--whole")]
        [Description("Fit one model with the inputs to all moves, and not only to the last.")]
        public bool Whole { get; init; }

        public ForecastSettings Forecast() =>
            Model is not ("linear" or "nonlinear" or "race") ? throw new InputException(new($"--model {Model}"), "choose from: linear, nonlinear, race.")
            : Select is not (null or "forward" or "bootstrap") ? throw new InputException(new($"--select {Select}"), "choose from: forward, bootstrap.")
            : Select is not null && Model == "linear" && !Whole ? throw new InputException(new("--select"), "terms are chosen only with --whole, or for a nonlinear model.")
            : Tolerance is not null && Whole ? throw new InputException(new("--tolerance"), "a model of the whole record is not tested against one.")
            : new(ForecastSettings.ModelsOf(Model), new(true, ForecastSettings.DefaultRidge)) { Eliminates = Select == "bootstrap", Lags = Whole ? 3 : 1 };

        public (double Amount, bool IsRelative)? Amount() => Tolerance is null ? null
            : double.TryParse(Tolerance.TrimEnd('%'), NumberStyles.Float, CultureInfo.InvariantCulture, out double amount) && amount > 0 && double.IsFinite(amount)
                ? Tolerance.EndsWith('%') ? (amount / 100, true) : (amount, false)
                : throw new InputException(new($"--tolerance {Tolerance}"), "give a number above 0, or a percentage such as 1%.");
    }
}
