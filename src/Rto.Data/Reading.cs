using Rto.Equations;

namespace Rto.Data;

/// <summary>One reading of a file: what the user said, and the notes on all that was assumed, skipped or mended.</summary>
internal sealed class Reading(string file, ReadOptions options)
{
    private readonly List<(string What, int Line)> notes = [];
    private readonly Dictionary<string, int> counts = [];

    public string File { get; } = file;

    public ReadOptions Options { get; } = options;

    public ImmutableArray<string> Notes => [.. notes.Select(note =>
        note.Line == 0 ? note.What
        : counts[note.What] == 1 ? $"{note.What}: line {note.Line}."
        : $"{note.What}: {counts[note.What]}, the first at line {note.Line}.")];

    /// <summary>A sentence, told once. With a line, it is the name of a kind of row or cell, and those are counted.</summary>
    public void Note(string what, int line = 0)
    {
        if (counts.TryAdd(what, 0))
            notes.Add((what, line));
        counts[what]++;
    }

    public InputException Refuse(string cause, int line = 0) => new(new SourcePosition(File, line), cause);

    /// <summary>A cell as a message shows it: short, and on one line.</summary>
    public static string Quote(ReadOnlySpan<char> cell) =>
        $"'{string.Concat(cell[..Math.Min(cell.Length, 60)].ToString().Select(c => char.IsControl(c) ? ' ' : c))}{(cell.Length > 60 ? "..." : "")}'";
}
