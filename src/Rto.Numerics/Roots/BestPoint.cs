namespace Rto.Numerics.Roots;

/// <summary>The best place at which a failed attempt ended: fewest rows without a value, then least scaled residual.</summary>
internal sealed class BestPoint
{
    private readonly RootSearch search;
    private readonly double[] x, rowScale;
    private (int Undefined, double Sum) score = (int.MaxValue, 0);

    /// <summary>Considers the start and the search's present point, and leaves the search at the start.</summary>
    public BestPoint(RootSearch search)
    {
        this.search = search;
        double[] reached = [.. search.X];
        (x, rowScale) = (new double[reached.Length], new double[reached.Length]);
        search.MoveTo(search.Start);
        search.Linearize();
        for (int i = 0; i < x.Length; i++)
        {
            double scale = search.Reach(i) + Math.Abs(search.Residuals[i]);
            rowScale[i] = double.IsNormal(scale) ? scale : 1;
        }

        Offer();
        search.MoveTo(reached);
        Offer();
        search.MoveTo(search.Start);
    }

    public void Offer()
    {
        (int Undefined, double Sum) offered = default;
        for (int i = 0; i < x.Length; i++)
        {
            if (double.IsFinite(search.Residuals[i]))
                offered.Sum += Math.Abs(search.Residuals[i]) / rowScale[i];
            else
                offered.Undefined++;
        }

        if (offered.CompareTo(score) >= 0)
            return;
        score = offered;
        search.X.CopyTo(x, 0);
    }

    /// <summary>Moves the search to the best point, linearizes there, and returns the worst row.</summary>
    public int Restore()
    {
        search.MoveTo(x);
        search.Linearize();
        int worst = 0;
        for (int i = 0; i < x.Length; i++)
        {
            if (!double.IsFinite(search.Residuals[i]))
                return i;
            if (Math.Abs(search.Residuals[i]) / rowScale[i] > Math.Abs(search.Residuals[worst]) / rowScale[worst])
                worst = i;
        }

        return worst;
    }
}
