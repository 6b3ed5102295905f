using MathNet.Numerics.LinearAlgebra;
using Rto.Units;

namespace Rto.Coordinator.Modifiers;

/// <summary>Where the model has too little curvature, the steps swing to and fro. Each that undoes half of the last halves the share that is taken.</summary>
internal sealed class Damper(Mover mover, int decisions) : IStateful
{
    /// <summary>The last step as it was asked for.</summary>
    private readonly double[] asked = new double[decisions];
    private double share = 1;

    public Move Damped(Move move, Vector<double> centre)
    {
        Vector<double> step = move.To - centre, before = CreateVector.DenseOfArray(asked);
        share = Math.Clamp(share * (step * before < -(before * before) / 2 ? 0.5 : 1.1), 0.1, 1);
        step.ToArray().CopyTo(asked, 0);
        return share == 1 ? move : move with { To = mover.Visit(centre + (share * step), move.Surface).To };
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(ref share);
        codec.Move(asked);
    }
}
