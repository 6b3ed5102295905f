using Rto.Equations;
using Rto.Equations.Graphs;
using Rto.Equations.Syntax;

namespace Rto.Units;

/// <summary>The members of a declared array, numbered from 0 with the last index running fastest. A scalar has no ranges and one member.</summary>
internal sealed record Extent(string Name, ImmutableArray<(int From, int To)> Ranges)
{
    public int Count { get; } = (int)Math.Min(int.MaxValue, Ranges.Aggregate(1.0, (count, range) => count * Length(range)));

    public static Extent Of(Segment declared, Lowering lowering, SourcePosition at)
    {
        if (declared.Indices.Any(index => index is not RangeExpr))
            throw new InputException(at, $"declare an array with a range, as in {declared.Name}[1:3].");
        Extent extent = new(declared.Name, [.. declared.Indices.Select(index => lowering.Range(index, null))]);
        return extent.Count <= Lowering.MaxMembers ? extent : throw new InputException(at, $"'{declared.Name}' has more than {Lowering.MaxMembers} members.");
    }

    public int[] IndicesAt(int position)
    {
        int[] indices = new int[Ranges.Length];
        for (int d = indices.Length - 1; d >= 0; d--)
        {
            (position, int offset) = Math.DivRem(position, Length(Ranges[d]));
            indices[d] = Ranges[d].From + offset;
        }
        return indices;
    }

    public string NameAt(int position) => NamePattern.NameOf(Name, IndicesAt(position));

    /// <summary>The positions that a name selects, where no index means all. Null if it reaches outside, with the reason.</summary>
    public List<int>? Select(Segment name, Lowering lowering, Bindings? bindings, out string cause)
    {
        cause = "";
        ImmutableArray<(int From, int To)> wanted = name.Indices.IsEmpty ? Ranges : [.. name.Indices.Select(index => lowering.Range(index, bindings))];
        if (wanted.Length != Ranges.Length || wanted.Zip(Ranges).Any(r => Length(r.First) > 0 && (r.First.From < r.Second.From || r.First.To > r.Second.To)))
        {
            string written = $"{Name}[{string.Join(',', wanted.Select(r => r.From == r.To ? $"{r.From}" : $"{r.From}:{r.To}"))}]";
            cause = Ranges.IsEmpty ? $"'{Name}' is not an array, so '{written}' has no meaning."
                : $"the index of '{written}' is out of range: '{Name}' {(Count == 0 ? "is empty" : $"runs from {NameAt(0)} to {NameAt(Count - 1)}")}.";
            return null;
        }
        List<int> positions = wanted.Any(range => Length(range) == 0) ? [] : [0];
        foreach (((int From, int To) part, (int From, int To) whole) in wanted.Zip(Ranges))
            positions = [.. positions.SelectMany(head => Enumerable.Range((head * Length(whole)) + part.From - whole.From, Length(part)))];
        return positions;
    }

    private static int Length((int From, int To) range) => Math.Max(0, range.To - range.From + 1);
}
