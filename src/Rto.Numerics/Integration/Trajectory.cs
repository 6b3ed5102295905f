namespace Rto.Numerics.Integration;

/// <summary>A solution of M y' = F(t, y) under way: the states of a system, or one column of its sensitivities.</summary>
internal abstract class Trajectory(int size)
{
    /// <summary>y at the start of the step.</summary>
    public double[] Value { get; } = new double[size];

    /// <summary>F at the start of the step.</summary>
    public double[] Slope { get; } = new double[size];

    /// <summary>F at the end of the step being tried.</summary>
    public double[] EndSlope { get; } = new double[size];

    /// <summary>Z₁, Z₂, Z₃ in a row: the stage values of the step being tried, less <see cref="Value"/>.</summary>
    public double[] Stages { get; private set; } = new double[3 * size];

    /// <summary>The stages of the last accepted step.</summary>
    public double[] PreviousStages { get; private set; } = new double[3 * size];

    public ReadOnlySpan<double> Change => Stages.AsSpan(2 * size);

    /// <summary>F at a node of the step: 0 is its start, and 1 to 3 are the stages, the last at its end.</summary>
    public abstract void Evaluate(int node, ReadOnlySpan<double> y, Span<double> result);

    /// <summary>Writes y at a stage, numbered from 1.</summary>
    public void ValueAt(int node, Span<double> y)
    {
        ReadOnlySpan<double> value = Value, stage = Stages.AsSpan((node - 1) * size, size);
        for (int i = 0; i < value.Length; i++)
            y[i] = value[i] + stage[i];
    }

    public void Accept()
    {
        ValueAt(3, Value);
        EndSlope.AsSpan().CopyTo(Slope);
        (Stages, PreviousStages) = (PreviousStages, Stages);
    }
}
