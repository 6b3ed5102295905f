using Rto.Units.Definitions;
using Rto.Units.Documents;

namespace Rto.Estimation.Estimators;

/// <summary>How uncertain each state and parameter is at the start, and how fast it may wander. Defaults are shares of its size.</summary>
internal sealed class Tuning
{
    private const double StartingShare = 0.1;
    private const double ParameterDriftPerSample = 3e-3;
    private const double StateDriftPerSample = 1e-4;

    private readonly Dictionary<int, ((double, bool)? Deviation, (double, bool)? Drift)> given = [];

    public void Read(int slot, Options settings)
    {
        settings.Allowing("drift", "sd");
        given[slot] = (settings.Amount("sd"), settings.Amount("drift"));
    }

    /// <summary>The variance of the model's own value, before any measurement.</summary>
    public double StartingVariance(int slot, Knowledge knowledge) =>
        Math.Pow(Absolute(given.GetValueOrDefault(slot).Deviation, slot, knowledge) ?? (StartingShare * Size(slot, knowledge)), 2);

    /// <summary>The variance that a random walk adds in one sample: drift² × the sample's length.</summary>
    public double DriftVariance(int slot, Knowledge knowledge)
    {
        if (Absolute(given.GetValueOrDefault(slot).Drift, slot, knowledge) is { } drift)
            return drift * drift * knowledge.Clock.Sample;
        double share = knowledge.Model.VariableAt(slot).Kind == VariableKind.State ? StateDriftPerSample : ParameterDriftPerSample;
        return Math.Pow(share * Size(slot, knowledge), 2);
    }

    /// <summary>A variable's starting magnitude or the width of its bounds, whichever is less; 1 if neither says anything.</summary>
    public static double Size(int slot, Knowledge knowledge)
    {
        double magnitude = Math.Abs(knowledge.StartingValues[slot]), width = knowledge.Model.Upper[slot] - knowledge.Model.Lower[slot];
        return magnitude > 1e-30 ? Math.Min(magnitude, width) : double.IsFinite(width) ? width : 1;
    }

    private static double? Absolute((double Amount, bool IsRelative)? amount, int slot, Knowledge knowledge) =>
        amount?.Amount * (amount?.IsRelative == true ? Math.Abs(knowledge.StartingValues[slot]) : 1);
}
