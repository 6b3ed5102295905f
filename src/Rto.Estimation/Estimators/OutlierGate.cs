using Rto.Estimation.Models;
using Rto.Units;
using Rto.Units.Simulation;

namespace Rto.Estimation.Estimators;

/// <summary>
/// Sets aside a reading whose innovation, in standard deviations, jumps beyond a limit. One that creeps there or stays there
/// shows a change in the plant, and is believed.
/// </summary>
internal sealed class OutlierGate(ImmutableArray<Sensor> sensors, double limit) : IStateful
{
    /// <summary>The innovation of each sensor's last accepted reading. The first is always accepted, as the start may be far off.</summary>
    private readonly double[] last = [.. sensors.Select(_ => double.PositiveInfinity)];
    private readonly int[] refused = new int[sensors.Length];

    public bool Admits(int output, double innovation, Frame frame, ICollection<Note> notes)
    {
        Sensor sensor = sensors[output];
        int mostInARow = sensor.Every > 1 ? 1 : 2;
        bool jumped = Math.Abs(last[output]) <= limit && Math.Abs(innovation) > limit && Math.Abs(innovation - last[output]) > limit;
        if (!jumped || refused[output] == mostInARow)
        {
            (last[output], refused[output]) = (innovation, 0);
            return true;
        }
        refused[output]++;
        // A frame may be filtered many times. The note is made when the reading arrives.
        if (frame.Age == sensor.Delay)
        {
            string text = $"{sensor.Name} = {frame.Outputs[output]:G6} was set aside: it is {Math.Abs(innovation):F1} standard deviations from the prediction.";
            notes.Add(new(frame.Sample + frame.Age, Note.Outlier, text));
        }
        return false;
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(last);
        codec.Move(refused);
    }
}
