using Rto.Estimation;
using Rto.Estimation.Estimators;
using Rto.Estimation.Models;
using Rto.Units;

namespace Rto.Api;

/// <summary>Keeps the estimate of a section's states and parameters current.</summary>
public interface ISectionEstimator : IMethod
{
    /// <summary>The states and then the parameters, in the order of <see cref="SectionModel.Names"/>.</summary>
    ReadOnlySpan<double> Estimate { get; }

    /// <summary>The covariance of two entries of <see cref="Estimate"/>; 0 if it has no such notion.</summary>
    double Covariance(int row, int column);

    /// <summary>Takes one sample. During this call the model predicts and measures under that sample's inputs.</summary>
    /// <param name="readings">One for each of <see cref="SectionModel.Measurements"/>, in the sample at which it arrives; else NaN.</param>
    /// <param name="steadyFor">For how many samples the section's detector has said steady; 0 if it has not, or there is none.</param>
    void Update(ReadOnlySpan<double> readings, int steadyFor);
}

/// <summary>A section's equations, as an estimator uses them. An estimate holds its states and then the parameters to be estimated.</summary>
public sealed class SectionModel
{
    internal SectionModel(Partition partition)
    {
        Process = new(partition);
        Names = [.. partition.States.Concat(partition.Parameters).Select(partition.Model.NameOf)];
        Measurements = [.. partition.Outputs.Select(sensor => sensor.Name)];
    }

    /// <summary>The full name of each entry of an estimate.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>How many of them are states.</summary>
    public int States => Process.States;

    /// <summary>The full name of each measured output.</summary>
    public IReadOnlyList<string> Measurements { get; }

    /// <summary>The estimate at time 0.</summary>
    public ReadOnlySpan<double> Start => Process.Start;

    /// <summary>Each entry's lower bound.</summary>
    public ReadOnlySpan<double> Lower => Process.Lower;

    /// <summary>Each entry's upper bound.</summary>
    public ReadOnlySpan<double> Upper => Process.Upper;

    internal ProcessModel Process { get; }

    internal Frame? Frame { get; set; }

    private Frame Present => Frame ?? throw new InvalidOperationException($"The model can be used only during {nameof(ISectionEstimator.Update)}.");

    /// <summary>Integrates an estimate from the sample before to this one, in place. False if that fails.</summary>
    public bool Predict(Span<double> estimate) => Process.Predict(Present, estimate) is null;

    /// <summary>Fills in what each sensor would read at an estimate. False if the model has no value there.</summary>
    public bool Measure(ReadOnlySpan<double> estimate, Span<double> expected) => Process.Measure(Present, estimate, expected);
}

internal sealed class OwnEstimator(SectionModel model, ISectionEstimator own) : IEstimator
{
    public ReadOnlySpan<double> Mean => own.Estimate.Length == model.Names.Count
        ? own.Estimate
        : throw new InvalidOperationException($"The estimate must have {model.Names.Count} entries, for {string.Join(", ", model.Names)}.");

    public double Covariance(int i, int j) => own.Covariance(i, j);

    public void Step(Frame frame, int steadyFor, ICollection<Note> notes)
    {
        model.Frame = frame;
        own.Update(frame.Outputs, steadyFor);
        model.Frame = null;
    }

    public void Exchange(StateCodec codec)
    {
        model.Process.Exchange(codec);
        codec.Move(own.State);
    }

    internal sealed class Method(Func<SectionModel, ISectionEstimator> create) : IEstimatorMethod
    {
        public bool TracksStates => true;

        public IEstimator Create(Partition partition, Tuning tuning, int hold)
        {
            SectionModel model = new(partition);
            return new OwnEstimator(model, create(model));
        }
    }
}
