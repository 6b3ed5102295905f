using Rto.Equations.Blocks;

namespace Rto.Units.Problems;

/// <summary>Sets the connected inputs of a subsystem that has no other algebraics, by handing each what feeds it. That spares Newton's method.</summary>
internal sealed class PlainConnections(Subsystem subsystem)
{
    /// <summary>One sweep settles the feeds that read no connected input, and one more each link in a chain of them.</summary>
    private const int MostSweeps = 5;

    private readonly BlockFunction gaps = RowsFrom(subsystem.Equations, subsystem.Differential);
    private readonly int[] places = subsystem.Unknowns[subsystem.Differential..];
    private readonly double[] before = new double[subsystem.Connected], gap = new double[subsystem.Connected];

    public static PlainConnections? Of(Subsystem subsystem) =>
        subsystem.Connected > 0 && subsystem.Differential + subsystem.Connected == subsystem.Unknowns.Length ? new(subsystem) : null;

    /// <summary>False, with nothing changed, if the sweeps do not reach rounding error, as around a loop of connections.</summary>
    public bool Settle(double[] values)
    {
        values.Gather(places, before);
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            gaps.Evaluate(values, gap);
            bool settled = true;
            for (int k = 0; k < gap.Length; k++)
                settled &= Math.Abs(gap[k]) <= 1e-15 * Math.Abs(values[places[k]]) && double.IsFinite(gap[k]);
            if (settled)
                return true;
            for (int k = 0; k < gap.Length; k++)
                values[places[k]] += gap[k];
        }
        values.Scatter(places, before);
        return false;
    }

    /// <summary>The last rows alone, whose blocks add to no earlier ones.</summary>
    private static BlockFunction RowsFrom(BlockFunction all, int first)
    {
        List<double> literals = [];
        int Kept(int slot)
        {
            if (slot < 0)
                literals.Add(all.Read([], slot));
            return slot < 0 ? -literals.Count : slot;
        }

        Block[] blocks = [.. all.Blocks.Where(block => block.Rows[0] >= first)
            .Select(block => block with { Slots = Array.ConvertAll(block.Slots, Kept), Rows = Array.ConvertAll(block.Rows, row => row - first) })];
        return new(all.Rows - first, blocks, [.. literals]);
    }
}
