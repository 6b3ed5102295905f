using Rto.Units;

namespace Rto.Coordinator.Optimizing;

/// <summary>
/// The covariance Σ of the estimates and readings that the model is optimized with. Each estimator gives one block,
/// and the blocks are taken as independent. What nobody has estimated yet counts as exact.
/// </summary>
internal sealed class Uncertainty(int[] slots) : IStateful
{
    private readonly Dictionary<int, int> positionOf = slots.Index().ToDictionary(s => s.Item, s => s.Index);

    /// <summary>For each variable, the positions of those in its block and its covariance with each.</summary>
    private readonly (List<double> Positions, List<double> Covariances)[] rows = [.. slots.Select(_ => (new List<double>(), new List<double>()))];

    /// <summary>The uncertain variables. Slopes are given in this order.</summary>
    public int[] Slots => slots;

    public void Set(int[] block, Func<int, int, double> covariance)
    {
        for (int i = 0; i < block.Length; i++)
        {
            (List<double> positions, List<double> covariances) = rows[positionOf[block[i]]];
            positions.Clear();
            covariances.Clear();
            for (int j = 0; j < block.Length; j++)
            {
                positions.Add(positionOf[block[j]]);
                covariances.Add(covariance(i, j));
            }
        }
    }

    public double VarianceOf(int slot) => rows[positionOf[slot]] is var (positions, covariances) && positions.IndexOf(positionOf[slot]) is >= 0 and int own ? covariances[own] : 0;

    /// <summary>√(sᵀ Σ s): the standard deviation of something that has these slopes.</summary>
    public double DeviationOf(Func<int, double> slope)
    {
        double variance = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            double own = slope(i);
            for (int k = 0; own != 0 && k < rows[i].Positions.Count; k++)
                variance += own * rows[i].Covariances[k] * slope((int)rows[i].Positions[k]);
        }
        return Math.Sqrt(Math.Max(0, variance));
    }

    public void Exchange(StateCodec codec)
    {
        foreach ((List<double> positions, List<double> covariances) in rows)
        {
            codec.MoveList(positions);
            codec.MoveList(covariances);
        }
    }
}
