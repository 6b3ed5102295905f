namespace Rto.Estimation;

/// <summary>Something that happened at a sample and that the user may want to know. The kinds are stored in journals.</summary>
internal sealed record Note(int Sample, string Kind, string Text)
{
    /// <summary>A steady-state fit gave new parameters.</summary>
    public const string Fit = "fit";

    /// <summary>A computation failed, and the last result stands.</summary>
    public const string Failure = "failure";
}
