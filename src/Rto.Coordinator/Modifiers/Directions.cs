using MathNet.Numerics.LinearAlgebra;

namespace Rto.Coordinator.Modifiers;

/// <summary>Steps from one point that are far enough from lying in one plane to give a gradient.</summary>
internal sealed class Directions
{
    /// <summary>The share of a step that must be new. It keeps the matrix of the steps well conditioned.</summary>
    private const double NewShare = 0.2;

    private readonly List<Vector<double>> basis = [];

    /// <summary>Takes a step if enough of it, and at least this length, points where none has before.</summary>
    public bool Add(Vector<double> step, double least)
    {
        Vector<double> rest = Rest(step);
        if (!(rest.L2Norm() > Math.Max(least, NewShare * step.L2Norm())))
            return false;
        basis.Add(rest.Normalize(2));
        return true;
    }

    /// <summary>Of these axes, the one about which the steps tell least; null if they tell of all.</summary>
    public int? Missing(IEnumerable<int> axes, int size) => axes
        .Select(axis => (Axis: (int?)axis, Unseen: Rest(CreateVector.Dense<double>(size).Moved(axis, 1)).L2Norm()))
        .Where(axis => axis.Unseen > NewShare).OrderByDescending(axis => axis.Unseen).FirstOrDefault().Axis;

    private Vector<double> Rest(Vector<double> step) => basis.Aggregate(step, (rest, unit) => rest - (rest * unit * unit));
}
