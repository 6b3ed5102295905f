using Rto.Numerics.Integration;
using Rto.Units.Problems;

namespace Rto.Units.Simulation;

/// <summary>The plant under its starting inputs and its disturbances, without noise.</summary>
internal static class OpenLoop
{
    /// <summary>Samples are integrated in batches of at most this many, and of so many numbers.</summary>
    private const int MostSamples = 256, MostNumbers = 100_000;

    /// <summary>The plant's value vector at time 0, at each sample and at the end. Each one is overwritten by the next.</summary>
    public static IEnumerable<double[]> Simulate(Subsystem plant, PlantStart start, double sample, double until, Tolerances tolerances, CancellationToken cancel)
    {
        Structure.RequireIndexOne(plant);
        DynamicProblem problem = SimulatedPlant.Started(plant, start, tolerances);
        yield return problem.Values;
        int size = plant.Unknowns.Length;
        double[] times = new double[plant.Differential == 0 ? 1 : Math.Clamp(MostNumbers / size, 1, MostSamples)];
        Readout readout = new(size, times.Length);
        (double time, long k) = (0, 1);
        while (time < until)
        {
            (double from, int count) = (time, 0);
            for (; count < times.Length && time < until; k++)
                time = times[count++] = k * sample < until * (1 - 1e-12) ? k * sample : until;
            string? failure = problem.Read(from, times.AsSpan(0, count), readout, cancel);

            // The last of a batch that went well is where the problem stands.
            double[] reached = problem.Values.Gather(plant.Unknowns);
            for (int row = 0; row < readout.Filled; row++)
            {
                problem.Values.Scatter(plant.Unknowns, row == count - 1 ? reached : readout[row]);
                if (problem.MakeConsistent(times[row]) is { } stuck)
                    throw Failed(stuck);
                yield return problem.Values;
            }
            if (failure is not null)
                throw Failed(failure);
        }
    }

    private static NoSolutionException Failed(string cause) => new($"the plant cannot be simulated: {cause}");
}
