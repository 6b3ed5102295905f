using Rto.Coordinator;
using Rto.Coordinator.Loop;
using Rto.Coordinator.Scoring;
using Rto.Coordinator.Shadow;
using Rto.Coordinator.Strategies;
using Rto.Estimation;
using Rto.Studies;
using Rto.Units;

namespace Rto.Actors.Wire;

/// <summary>Writes what the layers below compute as the events that store it.</summary>
internal static class Records
{
    /// <summary>Changes whenever the code that computes, the runtime or the platform does.</summary>
    public static string Build { get; } = string.Join(' ', [
        System.Runtime.InteropServices.RuntimeInformation.RuntimeIdentifier,
        Environment.Version.ToString(),
        .. new[] { typeof(Numerics.Sparse.SparsePattern), typeof(Equations.InputException), typeof(Flowsheet), typeof(Note), typeof(Experiment), typeof(Study) }
            .Select(type => type.Module.ModuleVersionId.ToString("N")[..8])]);

    public static StudyText Text(StudySource source) => new()
    {
        Root = source.Root,
        Files = { source.Files },
        References = { source.References },
        Changes = { source.Changes },
    };

    public static StudySource Source(StudyText text) =>
        new(text.Root, text.Files.ToImmutableSortedDictionary(StringComparer.Ordinal), text.References.ToImmutableSortedDictionary(StringComparer.Ordinal), [.. text.Changes]);

    public static RecordedData Of(ShadowRecord record) => new()
    {
        File = record.File,
        Start = record.Start,
        Sample = record.Sample,
        Columns = { record.Columns.Select(column => new RecordedColumn { Name = column.Key, Values = { column.Value } }) },
        Notes = { record.Notes },
    };

    public static ShadowRecord Shadow(RecordedData data) =>
        new(data.File, data.Start, data.Sample, new(data.Columns.Select(column => KeyValuePair.Create(column.Name, column.Values.ToArray()))), [.. data.Notes]);

    public static NoteRecord Of(Note note) => new() { Sample = note.Sample, Kind = note.Kind, Text = note.Text };

    public static JobStarted Start(Study study, JobOrder order)
    {
        (Experiment experiment, Flowsheet model, Flowsheet truth) = (study.Experiment, study.Model, study.Experiment.Truth.Plant.Flowsheet);
        return new()
        {
            Format = Manifests.JournalFormat,
            Build = Build,
            Order = order,
            Name = study.Name,
            Description = study.Description,
            TimeUnit = study.RunUnit,
            Sample = experiment.Clock.Step,
            Samples = experiment.Clock.Samples,
            ScoreEvery = experiment.ScoreEvery,
            Maximize = experiment.Model.Economics.Maximize,
            Sections = { model.Sections.Select(section => section.Name) },
            Links = { model.Links().Select(link => new Link { From = model.NameOf(link.From), To = model.NameOf(link.To) }) },
            Decisions = { Quantities(model, experiment.Model.Economics.Decisions) },
            StartingDecisions = { experiment.StartingDecisions },
            Constraints = { experiment.Model.Economics.Constraints.Select(constraint => constraint.Name) },
            Groups =
            {
                experiment.Groups.Select(wired => new GroupLayout
                {
                    Sensors = { Quantities(model, wired.Group.Sensors.Select(sensor => sensor.Slot)) },
                    Delays = { wired.Group.Sensors.Select(sensor => sensor.Delay) },
                    Truth = { Quantities(truth, wired.Group.Recorded) },
                    Commands = { Quantities(truth, wired.Group.Commanded) },
                }),
            },
            Runs = { order.Strategies.Select(name => Layout(experiment.Strategy(name), model)) },
        };
    }

    public static CoordinatorAdvanced Of(StretchLog log, RunLoop loop, Experiment experiment) => new()
    {
        From = log.From,
        To = log.To,
        State = { StateCodec.Save(loop) },
        Steady = { log.Steady },
        Fits = { log.Fits.Select(fit => new FitRecord { Sample = fit.Sample, Estimates = { fit.Estimates }, Deviations = { fit.Deviations } }) },
        Optimizations = { log.Optimizations.Select(optimization => Of(optimization, experiment).WithObjectiveInForce(optimization.ObjectiveInForce)) },
        Lags = { log.Lags.Select(lag => new LagRecord { Sample = lag.Sample, Section = lag.Section, Reached = lag.Reached }) },
        Notes = { log.Notes.Select(Of) },
    };

    /// <summary>Cuts the true optimum into pieces of so many points, as they are computed, leaving out the points that are stored already.</summary>
    public static IEnumerable<BestTraced> Pieces(IEnumerable<BestPoint> trace, int stored, int size)
    {
        (List<BestPoint> points, BestPoint? before, int from) = ([], null, 0);
        foreach (BestPoint point in trace)
        {
            if (from < stored)
            {
                (before, from) = (point, from + 1);
                continue;
            }
            if (points.Count == size)
            {
                yield return Piece(points, from, before, more: true);
                (before, from, points) = (points[^1], from + size, []);
            }
            points.Add(point);
        }
        yield return Piece(points, from, before, more: false);
    }

    /// <summary>A failure is noted where it begins, not at each sample for which it lasts.</summary>
    private static BestTraced Piece(List<BestPoint> points, int from, BestPoint? before, bool more) => new()
    {
        From = from,
        More = more,
        Landscape = more || points is not [.., var last] || last.Survey?.Invoke() is not { } landscape ? null : new()
        {
            Across = { landscape.Across },
            Up = { landscape.Up },
            Objectives = { landscape.Objectives },
            Limits = { landscape.Limits.Select(limit => new LimitRecord { Name = limit.Name, Excess = { limit.Excess } }) },
        },
        Objectives = { points.Select(point => point.Objective) },
        Decisions = { points.SelectMany(point => point.Decisions) },
        Notes =
        {
            points.Where((point, k) => point.Failure is not null && (k == 0 ? before : points[k - 1])?.Failure is null)
                .Select(point => Of(new Note(point.Sample, Note.Failure, $"from here the true plant has no optimum to score against: {point.Failure}"))),
        },
    };

    public static RunScored Of(Score score, int run) => new()
    {
        Run = run,
        Objectives = { score.Objectives },
        Losses = { score.Losses },
        Violations = { score.Violations.Select(v => new ViolationRecord { Name = v.Name, Samples = { v.Samples }, Amounts = { v.Amounts } }) },
        Notes = { score.Notes.Select(Of) },
    };

    private static OptimizationRecord Of(Optimization optimization, Experiment experiment) => new()
    {
        Sample = optimization.Sample,
        Succeeded = optimization.Optimum is not null,
        Objective = optimization.Optimum?.Objective ?? 0,
        Optimum = { optimization.Optimum?.Decisions ?? [] },
        Decisions = { optimization.Decisions },
        Active =
        {
            (optimization.Optimum?.Constraints ?? []).Index().Where(binding => binding.Item.IsActive)
                .Select(binding => new Price { Name = experiment.Model.Economics.Constraints[binding.Index].Name, ShadowPrice = binding.Item.ShadowPrice }),
            optimization.ActiveBounds.Select(bound => new Price { Name = bound.Name, ShadowPrice = bound.ShadowPrice }),
        },
        Held = { optimization.Held },
        Missed = { optimization.Missed.Select(miss => new Miss { Name = miss.Name, Amount = miss.Amount }) },
    };

    private static OptimizationRecord WithObjectiveInForce(this OptimizationRecord record, double? objective)
    {
        if (objective is { } known)
            record.ObjectiveInForce = known;
        return record;
    }

    private static RunLayout Layout(StrategyPlan strategy, Flowsheet model) => new()
    {
        Strategy = strategy.Name,
        Method = strategy.MethodName,
        Sections =
        {
            strategy.Sections.Select(section => new SectionLayout
            {
                Name = section.Section.Name,
                Estimator = section.Settings.Estimator?.MethodName ?? "",
                Estimates = { Quantities(model, section.Logged) },
                Parameters = section.Partition.Parameters.Length,
            }),
        },
        Parameters = { Quantities(model, strategy.Method.Fitted ?? []) },
        StartingParameters = { model.Values.Gather(strategy.Method.Fitted ?? []) },
    };

    private static IEnumerable<Quantity> Quantities(Flowsheet flowsheet, IEnumerable<int> slots) => slots.Select(slot => new Quantity
    {
        Name = flowsheet.NameOf(slot),
        Unit = flowsheet.VariableAt(slot).Unit ?? flowsheet.VariableAt(flowsheet.Loops.GetValueOrDefault(slot)?.Controlled ?? slot).Unit ?? "",
        Description = flowsheet.VariableAt(slot).Description
            ?? (flowsheet.Loops.TryGetValue(slot, out ControlLoop? loop) ? $"set-point of {flowsheet.NameOf(loop.Controlled)}" : ""),
    });
}
