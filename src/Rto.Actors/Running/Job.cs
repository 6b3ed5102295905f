using Rto.Actors.Journal;
using Rto.Actors.Wire;
using Rto.Coordinator;
using Rto.Coordinator.Strategies;
using Rto.Studies;

namespace Rto.Actors.Running;

/// <summary>One study and seed, to be run under some strategies. Where <paramref name="Events"/> is in memory, nothing is stored.</summary>
internal sealed record Job(string Name, Study Study, JobOrder Order, IEventSource Events)
{
    public Experiment Experiment => Study.Experiment;

    /// <summary>The true optimum, where someone has worked it out already.</summary>
    public BestTraced? Best { get; init; }

    public static JobOrder OrderFor(Study study, long seed, IEnumerable<string> strategies) =>
        new() { Study = Records.Text(study.Source), Seed = seed, Strategies = { strategies }, Record = study.Record is { } record ? Records.Of(record) : null };

    /// <summary>The study that an order holds, on its record if it has one, with further changes.</summary>
    public static Study StudyOf(JobOrder order, params IEnumerable<string> changes) =>
        Study.Load(Records.Source(order.Study), order.Record is { } record ? Records.Shadow(record) : null, changes);

    public StrategyPlan Strategy(int run) => Experiment.Strategy(Order.Strategies[run]);
}
