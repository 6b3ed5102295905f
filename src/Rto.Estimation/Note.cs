namespace Rto.Estimation;

/// <summary>Something that happened at a sample and that the user may want to know. The kinds are stored in journals.</summary>
internal sealed record Note(int Sample, string Kind, string Text)
{
    /// <summary>A steady-state fit gave new parameters.</summary>
    public const string Fit = "fit";

    /// <summary>A computation failed, and the last result stands.</summary>
    public const string Failure = "failure";

    /// <summary>A filter set a reading aside.</summary>
    public const string Outlier = "outlier";

    /// <summary>The combinations of parameters that a filter cannot see have changed.</summary>
    public const string Unseen = "unseen";

    /// <summary>A foretold steady state was used.</summary>
    public const string Prediction = "prediction";

    /// <summary>For a long time no steady state could be foretold.</summary>
    public const string Waiting = "waiting";
}
