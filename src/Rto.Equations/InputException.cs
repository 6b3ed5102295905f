namespace Rto.Equations;

/// <summary>A place in the user's input: a line of a file, or (with line 0) a whole file or a flag.</summary>
internal sealed record SourcePosition(string File, int Line = 0)
{
    public SourcePosition Down(int lines) => Line == 0 || lines == 0 ? this : this with { Line = Line + lines };

    public override string ToString() => Line > 0 ? $"{File}:{Line}" : File;
}

/// <summary>The study, data or flags are wrong. The message names the place, the cause and what to do, with a line for each further fault.</summary>
internal sealed class InputException(SourcePosition at, string cause, params ImmutableArray<(SourcePosition At, string Cause)> others)
    : Exception($"{at}: {cause}{string.Concat(others.Select(other => $"\n{other.At}: {other.Cause}"))}")
{
    public SourcePosition At { get; } = at;

    public string Cause { get; } = cause;

    /// <summary>This fault, and then the others that the same pass found.</summary>
    public ImmutableArray<(SourcePosition At, string Cause)> All { get; } = [(at, cause), .. others];
}
