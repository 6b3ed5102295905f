using Rto.Actors.Wire;

namespace Rto.Actors.Histories;

/// <summary>
/// The true values of variables through a run, in an order that is known beforehand. They are read in blocks of a fixed size,
/// so a longer run takes more passes over the plant's events, and no more memory.
/// </summary>
internal sealed class TrueColumns
{
    private readonly RunHistory run;
    private readonly Dictionary<string, (int Group, int Column)> places = [];
    private readonly Queue<string[]> blocks;
    private readonly Dictionary<string, double[]> block = [];
    private readonly Dictionary<int, List<(int Column, double[] Values)>> byGroup = [];
    private int left;

    /// <summary>The caller fills the first block, through <see cref="Take"/>, as it reads the plant for its own ends.</summary>
    public TrueColumns(RunHistory run, IEnumerable<string> order, int numbersInBlock)
    {
        this.run = run;
        foreach ((int group, GroupLayout layout) in run.Job.Groups.Index())
        {
            for (int column = 0; column < layout.Truth.Count; column++)
                places[layout.Truth[column].Name] = (group, column);
        }
        blocks = new(order.Where(places.ContainsKey).Chunk(Math.Max(1, numbersInBlock / Math.Max(1, run.Samples))));
        OpenBlock();
    }

    public void Take(int group, PlantAdvanced stretch)
    {
        int width = run.Job.Groups[group].Truth.Count;
        ReadOnlySpan<double> rows = Table.RowsOf(stretch, stretch.Truth, width, run.Samples);
        foreach ((int column, double[] values) in byGroup.GetValueOrDefault(group) ?? [])
        {
            for (int cell = column, k = stretch.From; cell < rows.Length; cell += width)
                values[k++] = rows[cell];
        }
    }

    /// <summary>The next variable of the order, with its value at sample k in entry k − 1. Null if the plant does not record it.</summary>
    public double[]? Next(string name)
    {
        if (!places.ContainsKey(name))
            return null;
        if (left == 0)
        {
            OpenBlock();
            foreach (int group in byGroup.Keys)
            {
                foreach (PlantAdvanced stretch in run.PlantStretches(group))
                    Take(group, stretch);
            }
        }
        left--;
        return block[name];
    }

    private void OpenBlock()
    {
        block.Clear();
        byGroup.Clear();
        string[] names = blocks.TryDequeue(out string[]? next) ? next : [];
        foreach (string name in names.Distinct())
        {
            (int group, int column) = places[name];
            (byGroup.GetValueOrDefault(group) ?? (byGroup[group] = [])).Add((column, block[name] = Table.Missing(1, run.Samples).Cells));
        }
        left = names.Length;
    }
}
