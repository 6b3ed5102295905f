using Rto.Numerics.Sparse;

namespace Rto.Numerics.Roots;

/// <summary>
/// Some rows of a system and as many unknowns, the others being held. It falls into groups that share no unknown, so that
/// each can have its own step length although the system is only ever evaluated whole.
/// </summary>
/// <param name="Unknowns">The unknown paired with each of <paramref name="Rows"/>.</param>
/// <param name="GroupOf">The group of each such pair.</param>
internal sealed record Subsystem(int[] Rows, int[] Unknowns, int[] GroupOf, int Groups)
{
    /// <summary>Everything, as one group.</summary>
    public static Subsystem Whole(int size)
    {
        int[] all = CompressedRows.Identity(size);
        return new(all, all, new int[size], 1);
    }

    /// <summary>The blocks whose level lies in [first, end), grouped by what connects them.</summary>
    public static Subsystem OfLevels(INonlinearSystem system, BlockTriangularForm form, int first, int end)
    {
        var pattern = system.JacobianPattern;
        int[] parent = CompressedRows.Identity(form.Blocks);
        for (int p = 0; p < pattern.Count; p++)
            Join(pattern.RowOf[p], pattern.ColumnOf[p]);
        for (int i = 0; i < system.Differential; i++)
            Join(i, i);

        int[] rows = Array.FindAll(CompressedRows.Identity(pattern.Rows), row => Includes(form.BlockOfRow[row]));
        int[] groupOf = new int[rows.Length], numberOfRoot = new int[form.Blocks];
        int groups = 0;
        for (int k = 0; k < rows.Length; k++)
        {
            ref int number = ref numberOfRoot[Root(form.BlockOfRow[rows[k]])];
            if (number == 0)
                number = ++groups;
            groupOf[k] = number - 1;
        }

        return new(rows, Array.ConvertAll(rows, row => form.ColumnOfRow[row]), groupOf, groups);

        bool Includes(int block) => form.LevelOfBlock[block] >= first && form.LevelOfBlock[block] < end;

        void Join(int row, int column)
        {
            int a = form.BlockOfRow[row], b = form.BlockOfRow[form.RowOfColumn[column]];
            if (Includes(a) && Includes(b))
                parent[Root(a)] = Root(b);
        }

        int Root(int block)
        {
            while (parent[block] != block)
                block = parent[block] = parent[parent[block]];
            return block;
        }
    }
}
