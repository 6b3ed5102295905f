using Google.Protobuf.Collections;
using Rto.Actors.Journal;
using Rto.Actors.Wire;

namespace Rto.Actors.Histories;

/// <summary>The true optimum at each scored sample, joined from its pieces. Its decisions are read only when they are asked for.</summary>
internal sealed class BestTrace(IEventSource events, StreamId job, JobStarted started)
{
    public RepeatedField<double> Objectives { get; } = [];

    public List<NoteRecord> Notes { get; } = [];

    /// <summary>Only where there are two decisions.</summary>
    public LandscapeRecord? Landscape { get; private set; }

    public bool IsWhole { get; private set; }

    /// <exception cref="InvalidDataException">It is not the next piece.</exception>
    public void Add(BestTraced piece)
    {
        if (piece.From != Objectives.Count)
            throw new InvalidDataException($"in stream {job}, a piece of the true optimum is out of order.");
        Objectives.AddRange(piece.Objectives);
        Notes.AddRange(piece.Notes);
        (Landscape, IsWhole) = (piece.Landscape, !piece.More);
    }

    /// <summary>The best decisions, a row for each scored sample.</summary>
    public IEnumerable<double[]> Decisions() => started.Decisions.Count == 0 ? []
        : events.Scan(job).OfType<BestTraced>().SelectMany(piece => piece.Decisions.Chunk(started.Decisions.Count)).Where(row => row.Length == started.Decisions.Count);

    /// <summary>Some of the decisions, each with an entry for each scored sample.</summary>
    public List<double>[] Columns(IReadOnlyList<int> decisions)
    {
        List<double>[] columns = [.. decisions.Select(_ => new List<double>(Objectives.Count))];
        foreach (double[] row in Decisions())
        {
            for (int k = 0; k < columns.Length; k++)
                columns[k].Add(row[decisions[k]]);
        }
        return columns;
    }
}
