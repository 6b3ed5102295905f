namespace Rto.Actors.Histories;

internal static class Losses
{
    /// <summary>The loss up to each sample from 0 on. A scored sample's loss is spread over the samples that it stands for.</summary>
    public static double[] Cumulative(RunHistory run)
    {
        (int every, double[] total) = (run.Job.ScoreEvery, new double[run.Samples + 1]);
        for (int sample = 0; sample < run.Samples; sample++)
        {
            int k = sample / every;
            double loss = run.Score is { } score && k < score.Losses.Count ? score.Losses[k] : double.NaN;
            total[sample + 1] = total[sample] + (double.IsNaN(loss) ? 0 : loss / Math.Min(every, run.Job.Samples - (k * every)));
        }
        return total;
    }
}
