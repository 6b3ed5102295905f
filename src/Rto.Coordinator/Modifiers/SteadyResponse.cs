using MathNet.Numerics.LinearAlgebra;
using Rto.Equations.Blocks;
using Rto.Units;
using Rto.Units.Problems;

namespace Rto.Coordinator.Modifiers;

/// <summary>The mean readings at one point: of each output, with the variance of that mean, and of each measured disturbance. NaN where there was none.</summary>
internal sealed record Observation(Vector<double> Point, double[] Outputs, double[] Variances, double[] Inputs)
{
    /// <summary>Passes a list of them through a codec.</summary>
    public static void Exchange(StateCodec codec, List<Observation> list, MeasuredModel model)
    {
        (int point, int outputs) = (model.Spans.Length, model.Outputs.Length);
        List<double[]> rows = [.. list.Select(o => (double[])[.. o.Point, .. o.Outputs, .. o.Variances, .. o.Inputs])];
        codec.MoveRows(rows, point + (2 * outputs) + model.Inputs.Length);
        list.Clear();
        list.AddRange(rows.Select(row => new Observation(CreateVector.Dense(row[..point]), row[point..][..outputs], row[(point + outputs)..][..outputs], row[(point + (2 * outputs))..])));
    }
}

/// <summary>Plant minus model, with the standard deviation that the sensors' noise gives it, and the model's own value.</summary>
internal sealed record Gap(Vector<double> Values, Vector<double> Deviations, Vector<double> Model)
{
    /// <summary>The standard deviation of its difference from another.</summary>
    public Vector<double> DeviationFrom(Gap other) => Deviations.Map2(double.Hypot, other.Deviations);
}

/// <summary>How the plant differs from the model at one observation.</summary>
internal sealed record Mismatch(Gap Outputs, Gap Terms);

/// <summary>A model's steady state as a function of the decisions alone, and its difference from what was observed.</summary>
internal sealed class SteadyResponse : IStateful
{
    private readonly SteadyProblem steady;
    private readonly Linearization termSlopes, outputSlopes;
    private readonly int[] decisions, inputs;
    private readonly double[] extended;
    private readonly Matrix<double> spans;

    public SteadyResponse(MeasuredModel model)
    {
        Subsystem plant = model.Model.Plant;
        (Model, decisions, inputs) = (model, model.Model.Economics.Decisions, [.. model.Inputs.Select(input => input.Slot)]);
        steady = new(plant);
        extended = new double[steady.Values.Length + model.Offsets.Length];
        termSlopes = new(plant.Equations, 0, plant.Unknowns, model.Terms, [.. decisions, .. model.Offsets]);
        outputSlopes = new(plant.Equations, 0, plant.Unknowns, model.Readout, decisions);
        spans = CreateMatrix.DenseOfDiagonalArray(model.Spans);
    }

    public MeasuredModel Model { get; }

    /// <summary>By slot: the parameters and inputs going in.</summary>
    public double[] Values => steady.Values;

    public CancellationToken Cancel { get; set; }

    public Vector<double> PointOf(double[] decided) => Model.PointOf(decided);

    public double[] DecisionsAt(Vector<double> point) => Model.DecisionsAt(point);

    /// <summary>The model's own terms.</summary>
    public Response? Terms(Vector<double> point) => Terms(point, Response.Zero(Model.Outputs.Length, decisions.Length));

    /// <summary>The terms with these offsets on the outputs.</summary>
    public Response? Terms(Vector<double> point, Response offsets) =>
        Settle(point) && Evaluate(offsets.Values) is var (values, direct, byOffset) ? new(values, direct + (byOffset * offsets.Slopes)) : null;

    /// <summary>The terms, with a mismatch that is taken to be the same everywhere.</summary>
    public Surface Shifted(Gap gap) => point => Terms(point) is { } own ? own with { Values = own.Values + gap.Values } : null;

    /// <summary>The model's own outputs.</summary>
    public Response? Outputs(Vector<double> point) =>
        Settle(point) && Slopes(outputSlopes, Model.Readout, decisions.Length) is { } slopes ? new(CreateVector.Dense(Model.Readout.Evaluate(extended)), slopes * spans) : null;

    /// <summary>Compares an observation with the model as it is now believed, under the disturbances that were measured then. An output with no reading agrees.</summary>
    public Mismatch? Compare(Observation seen)
    {
        double[] now = Values.Gather(inputs);
        Values.Scatter(inputs, [.. seen.Inputs.Select((value, k) => double.IsNaN(value) ? now[k] : value)]);
        bool settles = Settle(seen.Point);
        Values.Scatter(inputs, now);
        if (!settles)
            return null;
        Vector<double> outputs = CreateVector.Dense(Model.Readout.Evaluate(extended)), variances = CreateVector.Dense(seen.Variances);
        Vector<double> offsets = outputs.MapIndexed((k, value) => seen.Outputs[k] - value is var offset && double.IsFinite(offset) ? offset : 0, Zeros.Include);
        if (Evaluate(0 * offsets) is not var (own, _, _) || Evaluate(offsets) is not var (measured, _, byOffset))
            return null;
        return new(new(offsets, variances.PointwiseSqrt(), outputs), new(measured - own, (byOffset.PointwisePower(2) * variances).PointwiseSqrt(), own));
    }

    public void Exchange(StateCodec codec) => codec.Move(Values, Model.Model.Plant.Unknowns);

    private bool Settle(Vector<double> point)
    {
        Values.Scatter(decisions, DecisionsAt(point));
        Subsystem plant = Model.Model.Plant;
        double[] guess = Values.Gather(plant.Unknowns);
        if (steady.Solve(Cancel) is not null || plant.Loops.Any(loop => IsFarOut(plant.Flowsheet, loop.Manipulated)))
        {
            Values.Scatter(plant.Unknowns, guess);
            return false;
        }
        Values.CopyTo(extended, 0);
        return true;
    }

    /// <summary>Set-points may also be met by inputs that no controller could give. Such a root must not be followed.</summary>
    private bool IsFarOut(Flowsheet plant, int input) =>
        Math.Max(plant.Lower[input] - Values[input], Values[input] - plant.Upper[input]) > (plant.Upper[input] - plant.Lower[input]) / 2;

    private (Vector<double> Values, Matrix<double> Direct, Matrix<double> ByOffset)? Evaluate(Vector<double> offsets)
    {
        extended.Scatter(Model.Offsets, offsets.ToArray());
        double[] values = Model.Terms.Evaluate(extended);
        return values.AreFinite() && Slopes(termSlopes, Model.Terms, decisions.Length + offsets.Count) is { } slopes
            ? (CreateVector.Dense(values), slopes.SubMatrix(0, values.Length, 0, decisions.Length) * spans, slopes.SubMatrix(0, values.Length, decisions.Length, offsets.Count))
            : null;
    }

    private Matrix<double>? Slopes(Linearization linearization, BlockFunction function, int columns)
    {
        double[] entries = new double[function.Rows * columns];
        return linearization.Evaluate(extended, entries) ? CreateMatrix.Dense(columns, function.Rows, entries).Transpose() : null;
    }
}
