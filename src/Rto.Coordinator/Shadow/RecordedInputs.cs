using Rto.Coordinator.Loop;
using Rto.Estimation;

namespace Rto.Coordinator.Shadow;

/// <summary>The decisions and commands in a record. One that it lacks stays at the study's value.</summary>
internal sealed class RecordedInputs : IRecordedInputs
{
    private readonly (double[]? Column, double Given)[] decisions, commands;

    /// <summary>For each sample, the next at which any of them has another value.</summary>
    private readonly int[] until;

    public RecordedInputs(ShadowRecord record, Knowledge knowledge, int[] decided)
    {
        (double[]? Column, double Given) Find(int slot) => (record.Columns.GetValueOrDefault(knowledge.Model.NameOf(slot)), knowledge.Model.Values[slot]);
        (decisions, commands, End) = ([.. decided.Select(Find)], [.. knowledge.Commanded.Select(Find)], record.Samples);
        double[][] columns = [.. decisions.Concat(commands).Select(input => input.Column).OfType<double[]>().Distinct()];
        until = new int[End + 1];
        until[End] = End;
        for (int sample = End - 1; sample >= 0; sample--)
            until[sample] = Array.TrueForAll(columns, column => column[sample + 1] == column[sample]) ? until[sample + 1] : sample + 1;
    }

    public int End { get; }

    public (double[] Decisions, double[] Commands, int Until) After(int sample) => (Row(decisions, sample), Row(commands, sample), until[sample]);

    private static double[] Row((double[]? Column, double Given)[] inputs, int sample) => Array.ConvertAll(inputs, input => input.Column?[sample] ?? input.Given);
}
