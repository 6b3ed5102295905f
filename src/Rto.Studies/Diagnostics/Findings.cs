namespace Rto.Studies.Diagnostics;

/// <summary>A warning is probably a mistake. A note is worth a look, or says what was not checked.</summary>
internal sealed class Findings
{
    public List<string> Warnings { get; } = [];

    public List<string> Notes { get; } = [];
}
