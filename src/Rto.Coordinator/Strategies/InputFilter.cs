using Rto.Equations;
using Rto.Units.Documents;

namespace Rto.Coordinator.Strategies;

/// <summary>The share of the way to each new optimum that a decision goes: u ← u + K (u* − u).</summary>
internal sealed record InputFilter(double[] Gains)
{
    /// <summary>The key <c>filter</c>: one gain, a list with one for each decision, or a mapping from decisions to gains. The default is 1.</summary>
    public static InputFilter Read(Options options, int[] decisions)
    {
        if (options.Map["filter"] is not MapEntry map)
            return new(options.Numbers("filter", decisions.Length, 1, Rule.Fraction));
        Dictionary<int, double> gains = decisions.ToDictionary(slot => slot, _ => 1.0);
        foreach ((TextEntry name, Entry gain) in map.Pairs)
        {
            foreach (int slot in options.Slots(name))
                gains[slot] = gains.ContainsKey(slot) ? options.Number(gain, "filter", Rule.Fraction) : throw new InputException(name.At, $"'{name.Text}' is not a decision.");
        }
        return new([.. decisions.Select(slot => gains[slot])]);
    }

    public double[] Blend(double[] inForce, double[] optimum) => [.. inForce.Select((u, k) => u + (Gains[k] * (optimum[k] - u)))];
}
