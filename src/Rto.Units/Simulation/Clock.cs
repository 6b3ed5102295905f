namespace Rto.Units.Simulation;

/// <summary>Simulated time. Sample k is taken at k × <paramref name="Sample"/>, for k from 1 to <paramref name="Samples"/>.</summary>
internal sealed record Clock(double Sample, int Samples)
{
    /// <summary>The unit of a run's time where that counts batches.</summary>
    public const string Batches = "batches";

    /// <summary>The samples of one batch, where the plant runs one batch after another; else 0.</summary>
    public int BatchLength { get; init; }

    public bool IsBatchwise => BatchLength > 0;

    /// <summary>What one sample adds to a run's time. In a run of batches, that time counts batches.</summary>
    public double Step => IsBatchwise ? 1.0 / BatchLength : Sample;

    /// <summary>A sample's number from the start of its batch, which is what the plant's own time counts.</summary>
    public int WithinBatch(int sample) => IsBatchwise ? ((sample - 1) % BatchLength) + 1 : sample;

    /// <summary>The first multiple of a period that comes after a sample.</summary>
    public static int NextTick(int sample, int period) => (int)Math.Min(int.MaxValue, ((long)(sample / period) + 1) * period);
}

/// <summary>How the plant stands at time 0: at rest under its inputs, at each state's <c>start</c>, or as a record's first row has it.</summary>
internal enum PlantStart { Steady, Given, Measured }
