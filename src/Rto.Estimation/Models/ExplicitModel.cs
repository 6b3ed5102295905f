using Rto.Equations.Blocks;
using Rto.Numerics.Integration;
using Rto.Numerics.Sparse;
using Rto.Units;
using Rto.Units.Problems;

namespace Rto.Estimation.Models;

/// <summary>The quick way to what a <see cref="ProcessModel"/> needs, for a partition that has an <see cref="OdeForm"/>.</summary>
internal sealed class ExplicitModel
{
    private readonly FusedFunction rates, outputs;
    private readonly DormandPrince integrator;
    private readonly double[] results, entries;

    /// <summary>The variables are the places that slopes are taken by, the states first.</summary>
    public ExplicitModel(OdeForm form, int[] variables, int states, Tolerances tolerances, double slopeTolerance)
    {
        (rates, outputs) = (new(form.Rates, variables, states), new(form.Outputs, variables, states));
        integrator = new(rates, tolerances, slopeTolerance);
        (results, entries) = (new double[states + outputs.Pattern.Rows], new double[outputs.Pattern.Column.Length]);
    }

    /// <inheritdoc cref="DormandPrince.TryAdvance"/>
    public bool TryAdvance(ReadOnlySpan<double> values, double span, Span<double> x, Span<double> sensitivities)
    {
        rates.Hold(values);
        return integrator.TryAdvance(span, x, sensitivities);
    }

    /// <summary>Fills h and, unless they are empty, its slopes by rows. False if one is not finite.</summary>
    public bool Measure(ReadOnlySpan<double> values, ReadOnlySpan<double> x, Span<double> expected, Span<double> slopes)
    {
        CompressedRows pattern = outputs.Pattern;
        outputs.Hold(values);
        if (slopes.IsEmpty)
        {
            outputs.Evaluate(x, expected);
            return expected[..pattern.Rows].AreFinite();
        }
        outputs.Linearize(x, expected, entries);
        slopes.Clear();
        for (int row = 0; row < pattern.Rows; row++)
        {
            for (int k = pattern.Start[row]; k < pattern.Start[row + 1]; k++)
                slopes[(row * outputs.Columns) + pattern.Column[k]] = entries[k];
        }
        return expected[..pattern.Rows].AreFinite() && entries.AreFinite();
    }

    /// <summary>True if f and h have values.</summary>
    public bool Admits(ReadOnlySpan<double> values, ReadOnlySpan<double> x)
    {
        rates.Hold(values);
        rates.Evaluate(x, results);
        return Measure(values, x, results.AsSpan(rates.Pattern.Rows), default) && results.AreFinite();
    }
}
