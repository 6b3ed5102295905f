using Rto.Equations.Blocks;
using Rto.Numerics.Integration;
using Rto.Units.Diagnostics;

namespace Rto.Units.Problems;

/// <summary>A subsystem in time, under the inputs and parameters in <see cref="Values"/> and its disturbances.</summary>
internal sealed class DynamicProblem : IStateful
{
    private readonly Subsystem subsystem;
    private readonly DynamicEquations equations;
    private readonly PlainConnections? connections;
    private readonly SwitchFinder switches;
    private readonly DaeIntegrator integrator;
    private readonly double[] y;
    private double step;

    public DynamicProblem(Subsystem subsystem, Tolerances tolerances, int[]? sensitivityPlaces = null)
    {
        this.subsystem = subsystem;
        Values = subsystem.NewValues();
        y = new double[subsystem.Unknowns.Length];
        (equations, connections) = (new(subsystem, sensitivityPlaces ?? []), PlainConnections.Of(subsystem));
        switches = new(subsystem.Equations, subsystem.Disturbances, subsystem.Disturbed, Subsystem.TimePlace, subsystem.Unknowns.ToHashSet().Contains);
        integrator = new(equations, tolerances);
    }

    public double[] Values { get; }

    public int Differential => subsystem.Differential;

    /// <summary>Solves for the algebraics at the states in <see cref="Values"/>. Null on success, else why not.</summary>
    public string? MakeConsistent(double time)
    {
        subsystem.SetTime(Values, time);
        if (y.Length == Differential || connections?.Settle(Values) == true)
            return null;
        Values.Gather(subsystem.Unknowns, y);
        equations.Load(Values);
        bool solved = integrator.MakeConsistent(time, y);
        Values.Scatter(subsystem.Unknowns, y);
        return solved ? null : Explain(IntegrationStatus.NoConsistentStart, time);
    }

    /// <summary>
    /// Integrates from one time to another, stopping at each jump or kink in time. Null on success, else why not.
    /// <paramref name="sensitivities"/> is ∂states/∂(starting states or any directions among them, sensitivity places), in and out.
    /// </summary>
    public string? Advance(double from, double to, Span<double> sensitivities = default, CancellationToken cancel = default) =>
        Advance(from, to, sensitivities, null, cancel);

    /// <summary>Integrates to the last of some times, without stopping at the others. The readout takes the unknowns at those reached.</summary>
    public string? Read(double from, ReadOnlySpan<double> times, Readout readout, CancellationToken cancel)
    {
        readout.Begin(times);
        if (Advance(from, times[^1], default, readout, cancel) is { } failure)
            return failure;
        Values.Gather(subsystem.Unknowns, y);
        readout.Hold(times[^1], y);
        return null;
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(Values, subsystem.Unknowns);
        codec.Move(ref step);
    }

    private string? Advance(double from, double to, Span<double> sensitivities, Readout? readout, CancellationToken cancel)
    {
        if (connections is not null)
        {
            subsystem.SetTime(Values, from);
            connections.Settle(Values);
        }
        Values.Gather(subsystem.Unknowns, y);
        equations.Load(Values);
        double negligible = 1e-14 * Math.Abs(to);
        while (Differential > 0 && from < to)
        {
            Switch next = switches.First(Values, from, to) ?? new(to, to);
            if (next.Before - from > negligible)
            {
                IntegrationResult result = integrator.Advance(from, next.Before, y, step, sensitivities, readout, cancel);
                Values.Scatter(subsystem.Unknowns, y);
                step = result.Status == IntegrationStatus.Done ? result.NextStep : 0;
                if (result.Status != IntegrationStatus.Done)
                    return Explain(result.Status, result.Time);
                if (result.IsConsistent && result.Time == to)
                {
                    equations.SetTime(Values, to);
                    return null;
                }
            }
            readout?.Hold(next.After, y);
            from = next.After;
        }
        return MakeConsistent(to);
    }

    private string Explain(IntegrationStatus status, double time)
    {
        subsystem.SetTime(Values, time);
        double[] residuals = subsystem.Equations.Evaluate(Values);
        if (new Undefined(subsystem, Values).FirstEquation() is { } here)
            return $"at t = {time:G6}, {here}";
        if (status != IntegrationStatus.NoConsistentStart && equations.Undefined is { } trial && trial[Subsystem.TimePlace] >= time
            && new Undefined(subsystem, trial).FirstEquation() is { } ahead)
        {
            return $"at t = {time:G6}, in a trial step, {ahead}";
        }
        if (status == IntegrationStatus.NoConsistentStart)
        {
            int worst = Enumerable.Range(Differential, y.Length - Differential).MaxBy(row => Math.Abs(residuals[row]));
            return $"at t = {time:G6}, {subsystem.DescribeEquation(worst)} cannot be solved for the algebraics.";
        }
        int fastest = Enumerable.Range(0, Differential).MaxBy(row => Math.Abs(residuals[row]) / (1e-8 + Math.Abs(y[row])));
        string trouble = status == IntegrationStatus.NotANumber ? "an equation stops being a number" : "the steps become too small";
        return $"at t = {time:G6}, {trouble}. The fastest state is {subsystem.NameAt(subsystem.Unknowns[fastest])} = {y[fastest]:G4}, "
            + $"with {subsystem.DescribeEquation(fastest)} = {residuals[fastest]:G4}.";
    }
}
