namespace Rto.Units.Simulation;

/// <summary>A piece of plant that takes commands and gives readings, one sample at a time.</summary>
internal interface IPlant : IStateful
{
    /// <summary>
    /// Moves on from the sample before to this one, under these commands. Fills each sensor's reading, NaN where none arrives,
    /// and the true values that the run is judged by.
    /// </summary>
    void Advance(int sample, ReadOnlySpan<double> commands, Span<double> readings, Span<double> truth, CancellationToken cancel);
}
