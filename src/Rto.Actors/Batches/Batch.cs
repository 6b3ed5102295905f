using Rto.Actors.Running;
using Rto.Actors.Wire;
using Rto.Equations;
using Rto.Studies;

namespace Rto.Actors.Batches;

/// <summary>One run of a batch.</summary>
internal readonly record struct Trial(int Point, long Seed, string Strategy);

/// <summary>A comparison or a sweep: every strategy with every seed at every point of a grid.</summary>
internal sealed class Batch(BatchStarted started)
{
    /// <summary>Trials go point by point, so only the latest few studies are worth keeping compiled.</summary>
    private const int StudiesKept = 4;

    private readonly OrderedDictionary<int, Lazy<Study>> studies = [];

    public BatchStarted Started => started;

    public int Points { get; } = started.Axes.Aggregate(1, (count, axis) => count * axis.Values.Count);

    public int TrialsPerPoint { get; } = started.Seeds * started.Order.Strategies.Count;

    public int Trials => Points * TrialsPerPoint;

    public static BatchStarted Start(Study study, JobOrder order, int seeds, IEnumerable<Axis> axes) => new()
    {
        Format = Manifests.JournalFormat,
        Order = order,
        Seeds = seeds,
        Axes = { axes },
        Name = study.Name,
        Description = study.Description,
        TimeUnit = study.RunUnit,
    };

    /// <summary>Reads <c>key=a,b,c</c>. A comma inside brackets is part of its value.</summary>
    public static Axis ReadAxis(string text)
    {
        int equals = text.IndexOf('='), depth = 0;
        List<string> values = [""];
        foreach (char c in text[(equals + 1)..])
        {
            depth += c is '(' or '[' or '{' ? 1 : c is ')' or ']' or '}' ? -1 : 0;
            if (c == ',' && depth == 0)
                values.Add("");
            else
                values[^1] += c;
        }
        return equals > 0 && !values.Exists(string.IsNullOrWhiteSpace)
            ? new() { Key = text[..equals].Trim(), Values = { values.Select(value => value.Trim()) } }
            : throw new InputException(new($"--vary {text}"), "write a name and its values, as in strategies.ropa.period=5,10,30.");
    }

    /// <summary>One wrong point only fails. If all are wrong it is the flag that is, and that is said before anything runs.</summary>
    public void RequireSoundPoint()
    {
        InputException? first = null;
        for (int point = 0; point < Points; point++)
        {
            try
            {
                _ = StudyAt(point).Experiment;
                return;
            }
            catch (InputException error)
            {
                first ??= error;
            }
        }
        throw new InputException(first!.At with { File = first.At.File.Replace("--set ", "--vary ", StringComparison.Ordinal) }, first.Cause);
    }

    public Trial TrialAt(int number)
    {
        int strategies = started.Order.Strategies.Count;
        return new(number / TrialsPerPoint, started.Order.Seed + (number % TrialsPerPoint / strategies), started.Order.Strategies[number % strategies]);
    }

    /// <summary>Each axis's value at a point.</summary>
    public string[] ValuesAt(int point)
    {
        string[] values = new string[started.Axes.Count];
        for (int k = values.Length - 1; k >= 0; k--)
        {
            values[k] = started.Axes[k].Values[point % started.Axes[k].Values.Count];
            point /= started.Axes[k].Values.Count;
        }
        return values;
    }

    /// <summary>A point as <c>--set</c> would give it.</summary>
    public string[] ChangesAt(int point) => [.. started.Axes.Zip(ValuesAt(point), (axis, value) => $"{axis.Key}={value}")];

    /// <summary>Equal for two points that differ only in their strategies, and so have the same true optimum.</summary>
    public string PlantAt(int point) => string.Join('\n', ChangesAt(point).Where(change => !change.StartsWith("strategies.", StringComparison.Ordinal)));

    /// <exception cref="InputException">The point's values make the study wrong.</exception>
    public Study StudyAt(int point)
    {
        Lazy<Study>? study;
        lock (studies)
        {
            if (!studies.TryGetValue(point, out study))
                studies[point] = study = new(() => Job.StudyOf(started.Order, ChangesAt(point)));
            if (studies.Count > StudiesKept)
                studies.RemoveAt(0);
        }
        return study.Value;
    }
}
