using Rto.Equations;
using Rto.Equations.Graphs;
using Rto.Equations.Syntax;
using Rto.Estimation.Detectors;
using Rto.Numerics.Narx;
using Rto.Units.Documents;
using Rto.Units.Simulation;

namespace Rto.Estimation.Prediction;

/// <summary>The detector <c>predict</c> as the study sets it. It does not wait for a steady state, but foretells it.</summary>
internal sealed record PredictionPlan(Knowledge Knowledge, int[] Watched, Output[] Outputs, ForecastSettings Settings, Balances Balances) : DetectorPlan
{
    private static readonly Rule Degrees = Rule.Whole(1, Term.MostFactors), Lags = Rule.Whole(1, 3), Windows = Rule.Whole(ForecastSettings.FewestRows, 100_000);
    private static readonly string[] ChoiceKeys = ["select", "degree", "lags"];

    /// <summary>A steady state is one sample, so nothing is averaged and nothing is held.</summary>
    public override int Hold => 1;

    public static PredictionPlan Read(Options options, Knowledge knowledge, int[] watched)
    {
        options.Allowing([.. CommonKeys, "model", "window", "longest", "tolerance", "fit", "ridge", "terms", .. ChoiceKeys, .. Balances.Keys]);
        // An input has no transient to foretell, and one that is seldom read would only lengthen the window.
        if (options.Map["watch"] is null)
            watched = Array.FindAll(watched, sensor => knowledge.Sensors[sensor].Every == 1 || !knowledge.Model.IsFree(knowledge.Sensors[sensor].Slot));
        RequireSome(options, watched);
        if (watched.CountBy(sensor => sensor).FirstOrDefault(pair => pair.Value > 1) is { Value: > 1 } twice)
            throw options.Wrong("watch", $"names '{knowledge.Sensors[twice.Key].Name}' twice.");
        Sensor[] sensors = [.. watched.Select(sensor => knowledge.Sensors[sensor])];
        string model = options.Choice("model", "linear", "nonlinear", "race");
        if (Array.Find(model == "linear" ? ["terms", .. ChoiceKeys] : options.Map["terms"] is null ? [] : ChoiceKeys, key => options.Map[key] is not null) is { } idle)
            throw options.Wrong(idle, model == "linear" ? "is used only with 'model: nonlinear' or 'model: race'." : "has no use where 'terms' are given.");
        bool isInstrumental = options.Map["fit"] is null ? sensors.Any(sensor => sensor.Noise > 0) : options.Choice("fit", "least-squares", "instrumental") == "instrumental";
        ForecastSettings settings = new(ForecastSettings.ModelsOf(model), new(isInstrumental, options.Number("ridge", Rule.NotNegative) ?? ForecastSettings.DefaultRidge));
        int shortest = (int?)options.Number("window", Windows) ?? settings.Shortest;
        settings = settings with
        {
            Shortest = shortest,
            Longest = (int?)options.Number("longest", Rule.Whole(2 * shortest, 1_000_000)) ?? Math.Max(settings.Longest, 20 * shortest),
            Hold = (int?)options.Number("hold", Rule.Whole(2, 1000)) ?? settings.Hold,
            Terms = options.Map["terms"] is null ? null : ReadTerms(options, sensors),
            Eliminates = options.Choice("select", "forward", "bootstrap") == "bootstrap",
            Degree = (int?)options.Number("degree", Degrees) ?? settings.Degree,
            Lags = (int?)options.Number("lags", Lags) ?? settings.Lags,
        };
        if (model != "linear" && settings.Terms is null && !settings.CanChoose(sensors.Length, sensors.Length))
            throw options.Wrong("model", $"has too many terms to choose from for {sensors.Length} signals. Name fewer under 'watch', lower 'degree' or 'lags', or give 'terms'.");
        if (settings.Lags > shortest / 3)
            throw options.Wrong("lags", $"needs a 'window' of at least {3 * settings.Lags} samples.");
        // A real sensor's error is partly its steps and slow wandering, which neighbouring readings share.
        double lasting = knowledge.Record is null ? 0 : 0.5;
        Output[] outputs = [.. sensors.Zip(options.Amounts("tolerance", sensors.Length), (sensor, tolerance) => new Output(sensor.Deviation, tolerance, sensor.Every, sensor.Delay) { Lasting = lasting })];
        return new(knowledge, watched, outputs, settings, new(options, knowledge));
    }

    public override int Window(Options strategy)
    {
        if (strategy.Map["window"] is { } entry)
            strategy.Study.Warnings.Add($"{entry.At}: 'window' in {strategy.Where} has no effect, since a predicted steady state is not averaged. The detector has a 'window' of its own.");
        return Hold;
    }

    /// <summary>A watched signal that is not listed gets a constant and its own last value.</summary>
    private static Term[][] ReadTerms(Options options, Sensor[] sensors)
    {
        int Position(int slot, SourcePosition at) => Array.FindIndex(sensors, sensor => sensor.Slot == slot) is >= 0 and int found
            ? found : throw new InputException(at, $"'{options.Model.NameOf(slot)}' stands under 'terms', but is not watched.");
        Term Signal(NameExpr name, int lag) => (options.Section is { } section ? [.. options.Model.Select(section, name)] : options.Model.Select(name)) is [int slot]
            ? Term.Of(Position(slot, name.At), lag, sensors.Length) : throw new InputException(name.At, $"'{name.Stem}' is an array. A term needs one member of it.");
        IEnumerable<Term> Factors(Expr expression) => expression switch
        {
            NumberExpr { Value: 1 } => [],
            NameExpr name => [Signal(name, 1)],
            CallExpr { Function: "before", Arguments: [NameExpr name, NumberExpr { Value: 1 or 2 } steps] } => [Signal(name, 1 + (int)steps.Value)],
            BinaryExpr { Op: Op.Power, Right: NumberExpr { Value: 1 or 2 or 3 } power } raised => Enumerable.Repeat(raised.Left, (int)power.Value).SelectMany(Factors),
            ChainExpr chain when chain.Rest.All(link => link.Op == Op.Multiply) => chain.Rest.Select(link => link.Operand).Prepend(chain.First).SelectMany(Factors),
            _ => throw new InputException(expression.At, "a term is 1, or a product of watched signals such as a * b^2. before(a, 1) and before(a, 2) are a one and two steps earlier."),
        };

        Term[][] terms = [.. sensors.Select((_, j) => (Term[])[default, Term.Of(j, 1, sensors.Length)])];
        foreach ((TextEntry key, Entry list) in options.Map.PairsOf("terms"))
        {
            Term[] own = [.. list.Items.Select(item => Factors(item.AsText("each term").Expression).Take(Term.MostFactors + 1).ToArray() is { Length: <= Term.MostFactors } factors
                ? factors.Aggregate(default(Term), (product, factor) => product.Times(factor))
                : throw new InputException(item.At, $"a term may have {Term.MostFactors} factors at most.")).Distinct()];
            if (own.Length is 0 or > MovingWindow.MostTerms)
                throw new InputException(key.At, $"'{key.Text}' needs from 1 to {MovingWindow.MostTerms} terms, but has {own.Length}.");
            foreach (int slot in options.Slots(key))
                terms[Position(slot, key.At)] = own;
        }
        return terms;
    }
}
