using Rto.Coordinator.Control;
using Rto.Coordinator.Optimizing;
using Rto.Coordinator.Shadow;
using Rto.Coordinator.Strategies;
using Rto.Equations;
using Rto.Equations.Code;
using Rto.Estimation;
using Rto.Studies.Diagnostics;
using Rto.Units;
using Rto.Units.Definitions;
using Rto.Units.Documents;
using Rto.Units.Problems;
using Rto.Units.Simulation;

namespace Rto.Studies.Reading;

/// <summary>Turns a study's files into a checked <see cref="Study"/>.</summary>
internal static class StudyReader
{
    private const int Format = 1;
    private const double MaxSamples = 1e9;
    private const int MaxDelay = 1_000_000, MaxBatchSamples = 100_000, UsualBatches = 30;

    /// <summary>A line that is right for the model may be wrong for the true plant; the message then says so.</summary>
    private const string InPlant = "in the true plant, ";

    /// <summary>What runs in shadow where the study names no strategy.</summary>
    private const string UsualStrategies = "{ropa: {method: ropa}}";

    public static readonly string[] Keys =
        ["format", "name", "description", "time_unit", "constants", "sections", "connections", "control", "economics", "plant", "strategies"];

    public static readonly string[] PlantKeys = ["sample", "duration", "start", "set", "disturbances", "units", "score_every", "batches"];

    public static Study Read(StudyFiles files, ImmutableArray<string> flags, ShadowRecord? record = null)
    {
        FaultList faults = new();
        return faults.Pass(() => Read(files, flags, record, faults));
    }

    /// <summary>Goes on past a fault wherever what follows can be judged without the faulty piece.</summary>
    private static Study Read(StudyFiles files, ImmutableArray<string> flags, ShadowRecord? record, FaultList faults)
    {
        (MapEntry root, ImmutableArray<Setting> changes) = Changes.Apply(Yaml.ReadFile(files.RootText, files.Root).AsMap("a study"), flags);
        CheckFormat(root);
        MapEntry plantMap = root["plant"]?.AsMap("'plant'") ?? new([], root.At);
        faults.Try(() => plantMap.Allowing("'plant'", PlantKeys));
        TimeUnit unit = root["time_unit"] is { } name ? TimeUnit.Named(name.AsText("'time_unit'").Text, name.At) : TimeUnit.Second;
        (Flowsheet model, Flowsheet truth, CandidateReader candidates) = Flowsheets(root, plantMap, changes, files, unit, faults);

        HashSet<string> warnings = [.. changes.IsEmpty ? [] : IdleFlags(model), .. new UnitAgreement(model).Warnings()];
        Options plantOptions = new(plantMap, "'plant'", new(model, unit, null, warnings));
        bool isBatchwise = IsBatchwise(root);
        PlantSettings plant = faults.Or(() => ReadPlant(plantOptions, isBatchwise), new(null, null, PlantStart.Steady, 1, plantMap.At));
        if (isBatchwise && root["control"] is { } loops)
            throw new InputException(loops.At, "a study with 'basis: batch' cannot have 'control'. Write the controller in the unit's equations.");
        if (record is not null)
        {
            plant = plant with { Sample = record.Sample, Duration = record.Samples * record.Sample };
            warnings.UnionWith(record.Notes);
            root = root.PairsOf("strategies").IsEmpty ? root.With(new("strategies", root.At), Yaml.ReadValue(UsualStrategies, root.At)) : root;
        }
        Options study = new(root, "the study", plantOptions.Study with { Sample = plant.Sample });
        Options On(Flowsheet flowsheet) => study with { Study = study.Study with { Model = flowsheet } };
        ImmutableArray<(Options Options, ImmutableArray<ControlLoop> Loops)> control = ControlReader.Wire(study);
        if (truth != model)
            faults.Try(() => ControlReader.Wire(On(truth)), InPlant);
        Economics? EconomicsOf(Flowsheet flowsheet) => root["economics"] is { } entry ? Economics.Read(On(flowsheet).Open(entry, "'economics'")) : null;
        Economics? economics = faults.Or(() => EconomicsOf(model), null);
        Economics? trueEconomics = truth == model || economics is null ? economics : faults.Or(() => EconomicsOf(truth), null, InPlant);
        bool decided = economics is not null || root["economics"] is null;
        foreach (MapEntry piece in decided ? [] : Pieces(root["economics"] as MapEntry))
            faults.Try(() => Economics.Read(study.Open(piece, "'economics'")));

        HashSet<string> faulty = [];
        T? OnceForArray<T>(Section section, Func<T?> read) where T : class
        {
            T? result = faulty.Contains(NameIndex<int>.StemOf(section.Name)) ? null : faults.Or(read, null);
            if (result is null)
                faulty.Add(NameIndex<int>.StemOf(section.Name));
            return result;
        }

        (Section Section, MapEntry Body)[] bodies = [.. Bodies(root, model)];
        int samples = record is not null ? record.Samples
            : plant.Sample is null ? 0 : (study with { Map = plantMap, Where = "'plant'" }).Samples("duration", Rule.Positive) ?? 0;
        ImmutableArray<Sensor> sensors = [.. bodies.SelectMany(b => OnceForArray(
            b.Section, () => ReadSensors(study with { Map = b.Body, Where = $"section '{b.Section.Name}'", Section = b.Section }, truth)) ?? Enumerable.Empty<Sensor>())];
        int[] decisions = economics?.Decisions ?? [];
        int[] commanded = [.. decisions.Where(slot => !model.IsSetPoint(slot)), .. control.SelectMany(c => c.Loops).Select(loop => loop.Manipulated)];
        Clock clock = !isBatchwise ? new(plant.Sample ?? 1, samples)
            : new(plant.Sample ?? plant.Duration ?? 1, samples * (plant.Batches ?? 1)) { BatchLength = Math.Max(1, samples) };
        Knowledge knowledge = new(model, sensors, commanded, clock, plant.Start) { Record = record?.For(model) };
        ImmutableArray<SectionEntry> sections = [.. bodies.Select(b => OnceForArray(b.Section, () => ReadSection(study, b.Section, b.Body, knowledge))).OfType<SectionEntry>()];
        // A fault so far may be why a value is missing.
        if (faults.Count == 0)
            RequireValues(knowledge, truth, faults);
        if (faulty.Count > 0 || !decided)
            throw faults.Together();
        foreach ((int slot, double[] column) in (knowledge.Record?.Columns ?? []).Where(c => model.IsFree(c.Key) && double.IsFinite(c.Value[0])))
            model.Values[slot] = column[0];
        foreach (Flowsheet flowsheet in new[] { model, truth }.Distinct().Where(_ => faults.Count == 0))
            ClosedStart.Settle(flowsheet, plant.Start);
        study = study with { Study = study.Study with { Combinations = candidates.Combinations(study, knowledge, decisions, faults) } };
        ImmutableArray<ControllerPlan> controllers = faults.All(control, c => ControllerPlan.Read(c.Options, c.Loops, knowledge));
        IEnumerable<int> wanted = controllers.SelectMany(controller => controller.Law.Wanted);
        return new()
        {
            Name = root.Prose("name") ?? Path.GetFileNameWithoutExtension(files.Root),
            Description = root.Prose("description") ?? "",
            TimeUnit = unit,
            Model = model,
            Truth = truth,
            Economics = economics,
            TrueEconomics = trueEconomics,
            Plant = plant,
            Knowledge = knowledge,
            Sections = [.. sections.Select(section => section.Settings)],
            Strategies = faults.All(root.PairsOf("strategies"), s => new StrategyPlan(s.Key.Text, study.Open(s.Value, $"strategy '{s.Key.Text}'"), knowledge, decisions, sections, wanted)),
            Controllers = controllers,
            Document = root,
            Source = files.Source(flags),
            Warnings = [.. warnings],
            Record = record,
        };
    }

    private static bool IsBatchwise(MapEntry root) => (root["economics"] as MapEntry)?["basis"] is TextEntry { Text: Economics.BatchBasis };

    private static void CheckFormat(MapEntry root)
    {
        if (root["sections"] is null && (root["equations"] ?? root["states"] ?? root["inputs"]) is not null)
            throw new InputException(root.At, "this is a unit, not a study. A study has 'format: 1' and 'sections', and a section names its 'unit'.");
        if (root["format"] is { } format && root.Text("format") != $"{Format}")
            throw new InputException(format.At, $"format '{root.Text("format")}' is not known to this version, which reads format {Format}.");
        root.Allowing("the study", Keys);
        if (root["format"] is null)
            throw new InputException(root.At, $"the study needs the line 'format: {Format}'.");
        if (root.PairsOf("sections").IsEmpty)
            throw new InputException(root.At, "the study needs 'sections', with at least one section.");
    }

    private static (Flowsheet Model, Flowsheet Truth, CandidateReader Candidates) Flowsheets(
        MapEntry root, MapEntry plant, ImmutableArray<Setting> changes, StudyFiles files, TimeUnit unit, FaultList faults)
    {
        UnitReader units = new(files, unit, faults);
        ImmutableArray<Placement> sections = faults.All(root.PairsOf("sections"), s => units.Place(
            s.Key, s.Value.AsMap("a section").Allowing($"section '{s.Key.Text}'", "unit", "set", "measure", "detector", "estimator", "candidates", "description"), files.Root));
        FlowsheetDefinition definition = new(units.Variables(root, "constants", VariableKind.Constant), sections, [], changes, units.Lines(root, "connections"), [])
        {
            Controllers = [.. root.PairsOf("control").Select(c => ControlReader.SetPoints(c.Key, c.Value))],
        };
        KernelCache kernels = new();
        Flowsheet model = FlowsheetBuilder.Build(definition, kernels, faults);
        CandidateReader candidates = new(root, definition, units, files.Root);
        if ((plant["set"] ?? plant["units"] ?? plant["disturbances"]) is null)
            return (model, model, candidates);

        // A substitute need not have every variable that the model's section sets.
        ImmutableArray<Placement> substitutes = [.. plant.PairsOf("units").Select(pair => units.Substitute(pair.Key, pair.Value, files.Root))];
        definition = definition with
        {
            Substitutes = substitutes,
            Set =
            [
                .. changes.Select(x => x with { Optional = !substitutes.IsEmpty }),
                .. UnitReader.Settings(plant["set"]?.AsMap("'set'") ?? new([], plant.At)),
            ],
            Disturbances = units.Lines(plant, "disturbances"),
            IsBatchwise = IsBatchwise(root),
        };
        FaultList own = new();
        Flowsheet truth = faults.Or(() => own.Pass(() => FlowsheetBuilder.Build(definition, kernels, own)), model, substitutes.IsEmpty ? "" : InPlant);
        return truth.Sections.Concat(truth.Controllers).Select(s => s.Name).SequenceEqual(model.Sections.Concat(model.Controllers).Select(s => s.Name))
            ? (model, truth, candidates)
            : throw new InputException(plant["set"]!.At, "'plant.set' changes how many sections there are. Plant and model must have the same sections.");
    }

    /// <summary>A file may well hold a value for an input that is then connected, but a flag that gives one is a mistake.</summary>
    private static IEnumerable<string> IdleFlags(Flowsheet model) =>
        from slot in Enumerable.Range(1, model.Values.Length - 1)
        where model.Connections.ContainsKey(slot) || model.VariableAt(slot).Kind == VariableKind.Expression
        let at = model.VariableAt(slot).ValueAt
        where at is { Line: 0 }
        select $"{at}: this has no effect, since an equation or a connection gives '{NameIndex<int>.StemOf(model.NameOf(slot))}'.";

    /// <summary>The economics with only one of its constraints or decisions at a time, so that each fault shows.</summary>
    private static IEnumerable<MapEntry> Pieces(MapEntry? economics)
    {
        if (economics is null)
            return [];
        MapEntry bare = new([.. economics.Pairs.Where(pair => pair.Key.Text is not ("subject_to" or "decisions"))
            .Select(pair => pair.Key.Text is "maximize" or "minimize" ? (pair.Key, new TextEntry("0", pair.Key.At)) : pair)], economics.At);
        return from pair in economics.Pairs
               where pair.Key.Text is "subject_to" or "decisions"
               from piece in pair.Value is MapEntry map ? map.Pairs.Select(one => (Entry)new MapEntry([one], map.At)) : pair.Value.Items
               select bare.With(pair.Key, piece);
    }

    private static PlantSettings ReadPlant(Options options, bool isBatchwise)
    {
        (double? sample, double? duration) = (options.Time("sample", Rule.Positive), options.Time("duration", Rule.Positive));
        if (double.IsInfinity(sample ?? 0) || double.IsInfinity(duration ?? 0))
            throw options.Wrong(double.IsInfinity(sample ?? 0) ? "sample" : "duration", "must be finite.");
        if (duration / sample > MaxSamples)
            throw options.Wrong("duration", $"is more than {MaxSamples:G1} samples.");
        PlantStart start = options.Map.Text("start") switch
        {
            null when isBatchwise => PlantStart.Given,
            "steady" when isBatchwise => throw options.Wrong("start", "cannot be 'steady' with 'basis: batch': a batch begins at each state's 'start'."),
            null or "steady" => PlantStart.Steady,
            "given" => PlantStart.Given,
            "measured" => PlantStart.Measured,
            var other => throw options.Wrong("start", $"must be 'steady', 'given' or 'measured', but is '{other}'."),
        };
        if (options.Map[isBatchwise ? "score_every" : "batches"] is not null)
            throw isBatchwise ? options.Wrong("score_every", "has no use with 'basis: batch': every batch is scored.") : options.Wrong("batches", "needs 'basis: batch' under 'economics'.");
        return new(sample, duration, start, (int)(options.Number("score_every", Rule.Count) ?? 1), options.At) { Batches = isBatchwise ? ReadBatches(options, sample, duration) : null };
    }

    private static int ReadBatches(Options options, double? sample, double? duration)
    {
        double length = (duration ?? throw options.Missing("duration", "with 'basis: batch', the length of one batch")) / (sample ?? duration.Value);
        if (Math.Abs(length - Math.Round(length)) > 1e-9 * length || length > MaxBatchSamples)
            throw options.Wrong("duration", $"is the length of one batch, and must be a whole number of samples up to {MaxBatchSamples}, but is {length:G6} of them.");
        double batches = options.Number("batches", Rule.Count) ?? UsualBatches;
        return batches * length <= MaxSamples ? (int)batches : throw options.Wrong("batches", $"makes more than {MaxSamples:G1} samples.");
    }

    private static IEnumerable<(Section, MapEntry)> Bodies(MapEntry root, Flowsheet model)
    {
        Dictionary<string, MapEntry> bodies = root.PairsOf("sections").ToDictionary(s => s.Key.Name.Stem, s => s.Value.AsMap("a section"));
        return model.Sections.Select(section => (section, bodies[NameIndex<int>.StemOf(section.Name)]));
    }

    private static OrderedDictionary<int, Sensor>.ValueCollection ReadSensors(Options section, Flowsheet truth)
    {
        OrderedDictionary<int, Sensor> sensors = [];
        foreach ((int slot, SourcePosition at, Options options) in section.Variables("measure", shorthand: "noise"))
        {
            options.Allowing("noise", "every", "delay", "tag");
            string name = section.Model.NameOf(slot);
            if (section.Model.VariableAt(slot).Kind == VariableKind.Constant)
                throw new InputException(at, $"'{name}' is a constant, so there is nothing to measure.");
            if (truth.SlotOf(name) is null)
                throw new InputException(at, $"'{name}' is measured, but the true plant's unit has no such variable.");
            (double noise, bool relative) = options.Amount("noise") ?? (0, false);
            int delay = options.Samples("delay", Rule.NotNegative) ?? 0;
            if (delay > MaxDelay)
                throw options.Wrong("delay", $"is more than {MaxDelay} samples.");
            ImmutableArray<TextEntry> tags = [.. (options.Map["tag"]?.Items ?? []).Select(tag => tag.AsText($"the tag of '{name}'"))];
            sensors[slot] = new(name, slot, noise, relative, options.Samples("every", Rule.Positive) ?? 1, delay) { Tags = tags };
        }
        return sensors.Values;
    }

    private static SectionEntry ReadSection(Options study, Section section, MapEntry body, Knowledge knowledge)
    {
        // `estimator: ekf` is short for `estimator: {method: ekf}`.
        MapEntry? Method(string key) => body[key] is TextEntry word ? new([(new("method", word.At), word)], word.At) : body[key]?.AsMap($"'{key}'");
        (MapEntry? detector, MapEntry? estimator) = (Method("detector"), Method("estimator"));
        return new(detector, estimator, SectionSettings.Read(study, section, detector, estimator, knowledge));
    }

    /// <summary>An input or parameter that nothing gives a value would silently be 0.</summary>
    private static void RequireValues(Knowledge knowledge, Flowsheet truth, FaultList faults)
    {
        HashSet<string> told = [];
        foreach (Flowsheet flowsheet in new[] { knowledge.Model, truth }.Distinct())
        {
            foreach (int slot in Enumerable.Range(1, flowsheet.Values.Length - 1).Where(slot => flowsheet.VariableAt(slot).ValueAt is null && flowsheet.IsFree(slot) && !flowsheet.IsSetPoint(slot)))
            {
                string name = flowsheet.NameOf(slot);
                if (knowledge.Model.SlotOf(name) is { } own && knowledge.CommandOf(own) is not null)
                    flowsheet.Values[slot] = Math.Clamp(0, flowsheet.Lower[slot], flowsheet.Upper[slot]);
                else if (truth.SlotOf(name) is { } real && truth.Disturbances.TryGetValue(real, out Assignment? disturbance))
                    flowsheet.Values[slot] = new Tape(truth.Graph, [disturbance.Node]).Evaluate(_ => 0)[0];
                else if (told.Add(NameIndex<int>.StemOf(name)))
                    faults.Add(flowsheet.VariableAt(slot).At, $"'{name}' has no value. Give it one, or connect it.");
            }
        }
    }
}
