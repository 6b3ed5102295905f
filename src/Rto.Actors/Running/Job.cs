using Rto.Actors.Journal;
using Rto.Actors.Wire;
using Rto.Coordinator;
using Rto.Coordinator.Strategies;
using Rto.Equations;
using Rto.Studies;

namespace Rto.Actors.Running;

/// <summary>One study and seed, to be run under some strategies. Where <paramref name="Events"/> is in memory, nothing is stored.</summary>
internal sealed record Job(string Name, Study Study, JobOrder Order, IEventSource Events)
{
    public Experiment Experiment => Study.Experiment;

    /// <summary>The true optimum, where someone has worked it out already.</summary>
    public BestTraced? Best { get; init; }

    public static JobOrder OrderFor(Study study, long seed, IEnumerable<string> strategies) => new()
    {
        Study = Records.Text(study.Source),
        Seed = seed,
        Strategies = { strategies },
        Record = study.Record is { } record ? Records.Of(record) : null,
        ExplicitPrediction = study.Knowledge.MayPredictExplicitly,
    };

    /// <summary>An order for the strategies that a user named under <paramref name="flag"/>, or for all if none.</summary>
    public static JobOrder Choose(Study study, long seed, IReadOnlyList<string> named, string flag)
    {
        string[] known = [.. study.Experiment.Strategies.Select(strategy => strategy.Name)];
        foreach (string name in named.Except(known))
            throw new InputException(new($"{flag} {name}"), $"the study has no such strategy. Choose from: {string.Join(", ", known)}.");
        return OrderFor(study, seed, named.Count > 0 ? named.Distinct() : known);
    }

    /// <summary>The study that an order holds, on its record if it has one, with further changes.</summary>
    public static Study StudyOf(JobOrder order, params IEnumerable<string> changes)
    {
        Study study = Study.Load(Records.Source(order.Study), order.Record is { } record ? Records.Shadow(record) : null, changes);
        study.Knowledge.MayPredictExplicitly = order.ExplicitPrediction;
        return study;
    }

    public StrategyPlan Strategy(int run) => Experiment.Strategy(Order.Strategies[run]);

    /// <summary>A run's plant groups and then its sections, in the order of a round's requests.</summary>
    public IEnumerable<StreamId> Workers(StreamId run) =>
        Experiment.Groups.Select((_, g) => run.Plant(g)).Concat(Strategy(run.Run).Sections.Select((_, k) => run.Section(k)));

    /// <summary>A worker's section, or the first of its plant group.</summary>
    public string NameOf(StreamId worker) =>
        worker.Kind == StreamKind.Section ? Strategy(worker.Run).Sections[worker.Number].Section.Name : Experiment.Groups[worker.Number].Group.Subsystem.Sections[0].Name;
}
