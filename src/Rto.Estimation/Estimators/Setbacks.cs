using Rto.Estimation.Models;
using Rto.Units.Simulation;

namespace Rto.Estimation.Estimators;

/// <summary>What a filter does and says where its model has no value.</summary>
internal static class Setbacks
{
    /// <summary>How often a correction is halved in search of a point where the model has a value.</summary>
    public const int Retreats = 12;

    public static void Halve(Span<double> corrected, ReadOnlySpan<double> prior)
    {
        for (int i = 0; i < corrected.Length; i++)
            corrected[i] = 0.5 * (corrected[i] + prior[i]);
    }

    /// <summary>
    /// A change of inputs can leave the prediction where the model has no value, and no reading could ever move it from there.
    /// This sets the mean to the first point that has one, of those where one variable is a few standard deviations off.
    /// The filter was then surer than it had reason to be, and is to add v vᵀ to its covariance. Returns v, or null if there is no such point.
    /// </summary>
    public static double[]? Relocate(ProcessModel model, Frame frame, double[] prior, Func<int, int, double> covariance, double[] mean, int firstBounded)
    {
        double[] move = new double[mean.Length];
        foreach (int deviations in (ReadOnlySpan<int>)[1, -1, 3, -3, 10, -10, 30, -30])
        {
            for (int j = 0; j < mean.Length; j++)
            {
                double deviation = Math.Sqrt(covariance(j, j));
                if (!(deviation > 0))
                    continue;
                for (int i = 0; i < mean.Length; i++)
                {
                    move[i] = deviations * covariance(i, j) / deviation;
                    mean[i] = i < firstBounded ? prior[i] + move[i] : Math.Clamp(prior[i] + move[i], model.Lower[i], model.Upper[i]);
                }
                if (model.Admits(frame, mean))
                    return move;
            }
        }
        return null;
    }

    public static Note NotPredicted(Frame frame, string cause) => new(frame.Sample, Note.Failure, $"the filter could not predict: {cause}");

    /// <summary>A frame may be filtered many times. The note is made when a reading arrives.</summary>
    public static void NoteUnused(Frame frame, ImmutableArray<Sensor> sensors, ICollection<Note> notes)
    {
        if (sensors.Where((sensor, j) => sensor.Delay == frame.Age && !double.IsNaN(frame.Outputs[j])).Any())
            notes.Add(new(frame.Sample + frame.Age, Note.Failure, "the filter could not use a reading: the model has no value near the estimate."));
    }
}
