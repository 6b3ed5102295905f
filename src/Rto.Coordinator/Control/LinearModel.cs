using MathNet.Numerics.LinearAlgebra;
using Rto.Estimation;
using Rto.Units;
using Rto.Units.Problems;

namespace Rto.Coordinator.Control;

/// <summary>
/// The model between a controller's inputs and its controlled variables, linear about the starting steady state and sampled
/// with the inputs held: xₖ₊₁ = A xₖ + B uₖ and yₖ₊₁ = C xₖ₊₁ + D uₖ, in deviations.
/// </summary>
internal sealed record LinearModel(Matrix<double> A, Matrix<double> B, Matrix<double> C, Matrix<double> D)
{
    private const int SeriesTerms = 14;

    /// <summary>The sections that lie on a way from one of the inputs to one of the controlled variables. To the rest it is deaf or they are disturbances.</summary>
    public static Subsystem Between(ImmutableArray<ControlLoop> loops, Flowsheet model)
    {
        (Section From, Section To)[] links = [.. model.Links().Select(link => (model.SectionOf(link.From), model.SectionOf(link.To)))];
        Section[] sources = [.. loops.Select(loop => model.SectionOf(loop.Manipulated))], targets = [.. loops.Select(loop => model.SectionOf(loop.Controlled))];
        IEnumerable<Section> between = Reached(sources, links.ToLookup(l => l.From, l => l.To)).Intersect(Reached(targets, links.ToLookup(l => l.To, l => l.From)));
        return new(model, [.. between.Union(sources).Union(targets).OrderBy(section => section.Number)]);
    }

    /// <summary>Null where the model has no slopes.</summary>
    public static LinearModel? Of(Subsystem plant, ControlContext context)
    {
        Knowledge knowledge = context.Knowledge;
        (int states, int size) = (plant.Differential, context.Loops.Length);
        double[] values = (knowledge.Model.Rest ?? knowledge.StartingValues).Gather([.. plant.Slots]);
        int[] algebraics = plant.Unknowns[states..], variables = [.. plant.Unknowns[..states], .. plant.Places(context.Loops.Select(loop => loop.Manipulated))];
        double[] rates = new double[plant.Unknowns.Length * variables.Length], outputs = new double[size * variables.Length];
        if (!new Linearization(plant.Equations, states, algebraics, plant.Equations, variables).Evaluate(values, rates)
            || !new Linearization(plant.Equations, states, algebraics, plant.Reader(context.Loops.Select(loop => loop.Controlled)), variables).Evaluate(values, outputs))
        {
            return null;
        }
        // exp([A B; 0 0] Δt) holds the sampled A and B.
        Matrix<double> step = Exponential(CreateMatrix.Dense(variables.Length, variables.Length, (i, j) => i < states ? rates[(i * variables.Length) + j] * context.Interval : 0));
        return new(
            CreateMatrix.Dense(states, states, (i, j) => step[i, j]),
            CreateMatrix.Dense(states, size, (i, j) => step[i, states + j]),
            CreateMatrix.Dense(size, states, (i, j) => outputs[(i * variables.Length) + j]),
            CreateMatrix.Dense(size, size, (i, j) => outputs[(i * variables.Length) + states + j]));
    }

    private static HashSet<Section> Reached(Section[] from, ILookup<Section, Section> next)
    {
        HashSet<Section> reached = [.. from];
        Queue<Section> open = new(from);
        while (open.TryDequeue(out Section? section))
        {
            foreach (Section neighbour in next[section].Where(reached.Add))
                open.Enqueue(neighbour);
        }
        return reached;
    }

    /// <summary>By scaling and squaring. It works on exp(M) − I, so that slow modes keep their digits beside very fast ones.</summary>
    private static Matrix<double> Exponential(Matrix<double> m)
    {
        int squarings = (int)Math.Max(0, Math.Ceiling(Math.Log2(m.InfinityNorm())) + 1);
        Matrix<double> identity = CreateMatrix.DenseIdentity<double>(m.RowCount), small = m * Math.ScaleB(1, -squarings), change = identity * 0;
        for (int k = SeriesTerms; k > 0; k--)
            change = small * (identity + change) / k;
        for (int k = 0; k < squarings; k++)
            change = (change * change) + (2 * change);
        return identity + change;
    }
}
