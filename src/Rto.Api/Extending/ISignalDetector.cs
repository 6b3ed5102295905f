using Rto.Estimation.Detectors;
using Rto.Units;

namespace Rto.Api;

/// <summary>Tests whether one signal is at rest.</summary>
public interface ISignalDetector : IMethod
{
    /// <summary>Takes the next reading, which is never missing. True if the signal looks steady.</summary>
    bool IsSteady(double reading);
}

internal sealed class OwnDetector(ISignalDetector own) : ISignalTest
{
    public bool Passes(double reading) => own.IsSteady(reading);

    public void Exchange(StateCodec codec) => codec.Move(own.State);
}
