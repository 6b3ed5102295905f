using Google.Protobuf;
using Google.Protobuf.Collections;

namespace Rto.Actors.Wire;

/// <summary>An event that holds all that an actor did between two checkpoints, and the state that it ended in.</summary>
internal interface IStretch : IMessage
{
    int From { get; }

    int To { get; }

    RepeatedField<double> State { get; }
}

internal sealed partial class PlantAdvanced : IStretch;

internal sealed partial class SectionAdvanced : IStretch;

internal sealed partial class CoordinatorAdvanced : IStretch;
