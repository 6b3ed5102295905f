namespace Rto.Studies;

/// <summary>All that a study was read from. It gives the same study again with no file at hand, so a journal stores it.</summary>
/// <param name="Root">The study's own file.</param>
/// <param name="Files">The text of each file, by name.</param>
/// <param name="References">The file that each reference led to, by the referring file and the reference's text, with a line feed between.</param>
/// <param name="Changes">The <c>--set</c> flags, in order.</param>
internal sealed record StudySource(
    string Root, ImmutableSortedDictionary<string, string> Files, ImmutableSortedDictionary<string, string> References, ImmutableArray<string> Changes)
{
    /// <summary>A study given as text, as if it were the file <c>study.yaml</c>.</summary>
    public static StudySource OfText(string yaml) =>
        new("study.yaml", ImmutableSortedDictionary<string, string>.Empty.Add("study.yaml", yaml), ImmutableSortedDictionary<string, string>.Empty, []);
}
