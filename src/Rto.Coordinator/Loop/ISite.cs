using Rto.Estimation;
using Rto.Estimation.Models;

namespace Rto.Coordinator.Loop;

/// <summary>The plant and the sections, as the coordinator reaches them.</summary>
internal interface ISite
{
    /// <summary>
    /// Runs the plant from one sample to another under these commands, and gives a row of all readings for each sample.
    /// The next call may begin before <paramref name="to"/>, which drops the rest.
    /// </summary>
    Task<double[]> Simulate(int from, int to, double[] commands, CancellationToken cancel);

    /// <summary>Hands each section its window, and gives what each has published; null where there is nothing new.</summary>
    Task<Publication?[]> Observe(Window[] windows, CancellationToken cancel);

    /// <summary>Has all store what they did up to this sample.</summary>
    Task Commit(int sample, CancellationToken cancel);
}

/// <summary>The inputs that a recorded plant really had. With them the loop only advises.</summary>
internal interface IRecordedInputs
{
    /// <summary>The last sample of the record.</summary>
    int End { get; }

    /// <summary>The decisions and commands in force just after a sample, and the next sample at which they change.</summary>
    (double[] Decisions, double[] Commands, int Until) After(int sample);
}
