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

    public bool GivesDrift(int slot) => given.GetValueOrDefault(slot).Drift is not null;

    /// <summary>The variance of the model's own value, before any measurement.</summary>
    public double StartingVariance(int slot, Knowledge knowledge) =>
        Math.Pow(Absolute(given.GetValueOrDefault(slot).Deviation, slot, knowledge) ?? (StartingShare * knowledge.SizeOf(slot)), 2);

    /// <summary>The variance that a random walk adds in one sample: drift² × the sample's length.</summary>
    public double DriftVariance(int slot, Knowledge knowledge)
    {
        if (Absolute(given.GetValueOrDefault(slot).Drift, slot, knowledge) is { } drift)
            return drift * drift * knowledge.Clock.Sample;
        double share = knowledge.Model.VariableAt(slot).Kind == VariableKind.State ? StateDriftPerSample : ParameterDriftPerSample;
        return Math.Pow(share * knowledge.SizeOf(slot), 2);
    }

    /// <summary>A variable's size, or more if its start or 25 samples of its drift leave it less certain than is usual for that size.</summary>
    public double Scale(int slot, Knowledge knowledge) => Math.Max(
        knowledge.SizeOf(slot), Math.Sqrt(Math.Max(StartingVariance(slot, knowledge), 25 * DriftVariance(slot, knowledge))) / StartingShare);

    /// <summary>A percentage is of the starting value or, where that is 0, of the size.</summary>
    private static double? Absolute((double Amount, bool IsRelative)? amount, int slot, Knowledge knowledge) =>
        amount?.Amount * (amount?.IsRelative != true ? 1 : Math.Abs(knowledge.StartingValues[slot]) is > 0 and var start ? start : knowledge.SizeOf(slot));
}
