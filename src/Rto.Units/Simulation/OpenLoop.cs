using Rto.Numerics.Integration;
using Rto.Units.Problems;

namespace Rto.Units.Simulation;

/// <summary>The plant under its starting inputs and its disturbances, without noise.</summary>
internal static class OpenLoop
{
    /// <summary>The plant's value vector at time 0, at each sample and at the end. Each one is overwritten by the next.</summary>
    public static IEnumerable<double[]> Simulate(Subsystem plant, PlantStart start, double sample, double until, Tolerances tolerances, CancellationToken cancel)
    {
        Structure.RequireIndexOne(plant);
        DynamicProblem problem = SimulatedPlant.Started(plant, start, tolerances);
        yield return problem.Values;
        double time = 0;
        for (long k = 1; time < until; k++)
        {
            double next = k * sample < until * (1 - 1e-12) ? k * sample : until;
            if (problem.Advance(time, next, default, cancel) is { } failure)
                throw new NoSolutionException($"the plant cannot be simulated: {failure}");
            time = next;
            yield return problem.Values;
        }
    }
}
