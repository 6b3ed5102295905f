namespace Rto.Coordinator.Modifiers;

/// <summary>Chooses the moves of a plant that is judged at steady state, whose model it keeps.</summary>
internal sealed class Stepper(SteadyResponse model, MoveSettings settings, bool canProbe) : Mover(model.Model, settings, canProbe)
{
    public SteadyResponse Model => model;

    protected override CancellationToken Cancel => model.Cancel;
}
