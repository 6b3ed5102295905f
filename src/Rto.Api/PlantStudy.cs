using System.Text.Encodings.Web;
using System.Text.Json;
using Rto.Actors.Hosting;
using Rto.Actors.Journal;
using Rto.Actors.Running;
using Rto.Actors.Wire;
using Rto.Coordinator.Control;
using Rto.Coordinator.Optimizing;
using Rto.Studies;

namespace Rto.Api;

/// <summary>A study, read and checked. It never changes, and threads may share it.</summary>
/// <remarks>Each change is written as for the command's <c>--set</c>: <c>column.alpha=3</c>, <c>N=100</c> or <c>strategies.ropa.period=10</c>.</remarks>
public sealed class PlantStudy
{
    private static readonly JsonSerializerOptions AsYaml = new() { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly Study study;

    private PlantStudy(Func<Study> load) => study = RtoException.Guard(load);

    /// <summary>The study's name.</summary>
    public string Name => study.Name;

    /// <summary>What the reader found allowed, but perhaps a mistake. <c>rto check</c> looks further.</summary>
    public IReadOnlyList<string> Warnings => study.Warnings;

    /// <summary>Reads a study file, or a shipped study by its name.</summary>
    /// <exception cref="RtoException">The study is wrong.</exception>
    public static PlantStudy Load(string pathOrName, params string[] changes) => new(() => Study.Load(pathOrName, changes));

    /// <summary>Reads a study from YAML text. Its units are written inline, or are shipped ones.</summary>
    /// <exception cref="RtoException">The study is wrong.</exception>
    public static PlantStudy Parse(string yaml) => new(() => Study.Load(StudySource.OfText(yaml)));

    /// <summary>Builds a study from nested objects, dictionaries and arrays that have the keys of a study file.</summary>
    /// <exception cref="RtoException">The study is wrong.</exception>
    public static PlantStudy Build(object keys) => Parse(JsonSerializer.Serialize(keys, AsYaml));

    /// <summary>This study with further changes.</summary>
    /// <exception cref="RtoException">A change is wrong.</exception>
    public PlantStudy With(params string[] changes) => new(() => Study.Load(study.Source, changes));

    /// <summary>Solves the model's steady state at the given inputs, with its control loops closed.</summary>
    /// <exception cref="RtoException">None was found, or it is a batch study.</exception>
    public OperatingPoint Steady(CancellationToken cancel = default) => RtoException.Guard(() =>
    {
        RestProblem problem = new(study.Continuous("a steady state").ClosedModel, study.Controllers);
        problem.SolveOrThrow("the model", cancel);
        return Point(problem.Values, []);
    });

    /// <summary>Finds the model's economic optimum. For a batch study, its values are those at the batch's end.</summary>
    /// <exception cref="RtoException">The study has no economics, or there is no optimum.</exception>
    public OperatingPoint Optimize(CancellationToken cancel = default) => RtoException.Guard(() =>
    {
        (Optimum optimum, var bounds, double[] values) = Solution.Of(study.EconomicModel, study.Knowledge, cancel);
        IEnumerable<(string, double)> constraints = study.Economics!.Constraints.Zip(optimum.Constraints, (c, binding) => (c.Name, Binding: binding))
            .Where(c => c.Binding.IsActive).Select(c => (c.Name, c.Binding.ShadowPrice));
        return Point(values, constraints.Concat(bounds));
    });

    /// <summary>Runs the closed loop in this process. A run that is cancelled leaves its journal whole, for <c>rto resume</c>.</summary>
    /// <param name="folder">A new or empty folder for the journal.</param>
    /// <param name="options">The seed and the strategies.</param>
    /// <param name="progress">Is told the share that is done, from 0 to 1.</param>
    /// <param name="cancel">Stops the run.</param>
    /// <exception cref="RtoException">The study cannot be run, the folder is in use, or the run failed.</exception>
    public Task<RunJournal> RunAsync(string folder, RunOptions? options = null, IProgress<double>? progress = null, CancellationToken cancel = default) =>
        RtoException.GuardAsync(async () =>
        {
            options ??= new();
            JobOrder order = Job.Choose(study, options.Seed, options.Strategies, "the strategy");
            using (RunFolder made = RunFolder.Create(folder, null, Records.Start(study, order)))
            {
                JobCatalog catalog = new(made.Store);
                Job job = catalog.Add(new(made.Job, study, order, made.Store));
                await using IVenue venue = await LocalVenue.Start(made.Store, catalog);
                await JobRunner.Run(venue, new() { Job = made.Job }, made.Claim, status => progress?.Report(Share(status)), cancel);
                GC.KeepAlive(job);
            }
            return RunJournal.Open(folder);
        });

    private static double Share(JobStatus status) => status.Runs.Select(run => (double)run.Reached / status.Samples).Append(status.Scored).Average();

    private OperatingPoint Point(double[] values, IEnumerable<(string Name, double Price)> prices) => new(
        study.Economics is null ? null : study.EconomicModel.ObjectiveAt(values),
        study.ClosedModel.Everything(values).ToDictionary(value => study.Model.NameOf(value.Slot), value => value.Value),
        prices.DistinctBy(price => price.Name).ToDictionary());
}

/// <summary>Which runs of a study to make.</summary>
public sealed class RunOptions
{
    /// <summary>The seed of the measurement noise.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The strategies by name. With none, all run.</summary>
    public IReadOnlyList<string> Strategies { get; init; } = [];
}

/// <summary>A steady state of the model, or the end of its batch.</summary>
public sealed class OperatingPoint
{
    internal OperatingPoint(double? objective, Dictionary<string, double> values, Dictionary<string, double> shadowPrices) =>
        (Objective, Values, ShadowPrices) = (objective, values, shadowPrices);

    /// <summary>The objective in the study's own sign; null if it has no economics.</summary>
    public double? Objective { get; }

    /// <summary>Every input, parameter, state, algebraic and named expression, by its full name.</summary>
    public IReadOnlyDictionary<string, double> Values { get; }

    /// <summary>At an optimum, each active constraint and bound, with the objective's gain for each unit by which it is relaxed.</summary>
    public IReadOnlyDictionary<string, double> ShadowPrices { get; }
}
