using Rto.Numerics.Sparse;

namespace Rto.Numerics.Tests.Sparse;

public class DulmageMendelsohnTests
{
    [Fact]
    public void A_row_or_column_is_in_a_lopsided_part_if_the_rank_does_not_need_it()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            int size = random.Next(1, 7);
            (int Row, int Column)[] entries = [.. Enumerable.Range(0, random.Next(2 * size + 1)).Select(_ => (random.Next(size), random.Next(size)))];
            int Rank(int row, int takenRows, int takenColumns) => row == size ? 0 : entries
                .Where(e => e.Row == row && (takenRows >> row & 1) == 0 && (takenColumns >> e.Column & 1) == 0)
                .Select(e => 1 + Rank(row + 1, takenRows, takenColumns | 1 << e.Column)).Append(Rank(row + 1, takenRows, takenColumns)).Max();

            var parts = DulmageMendelsohn.Of(new(size, size, [.. entries.Select(e => e.Row)], [.. entries.Select(e => e.Column)]));

            Assert.Equal(Enumerable.Range(0, size).Where(row => Rank(0, 1 << row, 0) == Rank(0, 0, 0)), parts.Over.Rows);
            Assert.Equal(Enumerable.Range(0, size).Where(column => Rank(0, 0, 1 << column) == Rank(0, 0, 0)), parts.Under.Columns);
        }
    }
}
