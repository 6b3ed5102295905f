using System.Runtime.InteropServices;

namespace Rto.Units;

/// <summary>Something whose future depends on nothing but the numbers it passes through the codec, and on what it is then fed.</summary>
internal interface IStateful
{
    /// <summary>Passes the whole state through the codec. The order is part of the journal's format.</summary>
    void Exchange(StateCodec codec);
}

/// <summary>
/// Saves a state as plain numbers, or loads one. One method serves both ways, so the two cannot drift apart.
/// A codec holds the state that it saved last, which is then a part of its owner's.
/// </summary>
internal sealed class StateCodec : IStateful
{
    private readonly List<double> numbers = [];
    private bool isLoading;
    private int position;

    public static double[] Save(IStateful owner) => [.. new StateCodec().Keep(owner).numbers];

    public static void Load(IStateful owner, double[] state)
    {
        StateCodec codec = new();
        codec.numbers.AddRange(state);
        codec.Restore(owner);
    }

    /// <summary>Saves a state in the place of the last.</summary>
    public StateCodec Keep(IStateful owner)
    {
        isLoading = false;
        numbers.Clear();
        owner.Exchange(this);
        return this;
    }

    /// <summary>Loads the state that was kept.</summary>
    public void Restore(IStateful owner)
    {
        (isLoading, position) = (true, 0);
        owner.Exchange(this);
        if (position != numbers.Count)
            throw Misfit();
    }

    public void Exchange(StateCodec codec) => codec.MoveList(numbers);

    public void Move(Span<double> values)
    {
        if (!isLoading)
        {
            numbers.AddRange(values);
            return;
        }
        if (position + values.Length > numbers.Count)
            throw Misfit();
        CollectionsMarshal.AsSpan(numbers).Slice(position, values.Length).CopyTo(values);
        position += values.Length;
    }

    public void Move(ref double value) => Move(new Span<double>(ref value));

    public void Move(ref int value)
    {
        double number = value;
        Move(ref number);
        value = (int)number;
    }

    public void Move(int[] values)
    {
        for (int i = 0; i < values.Length; i++)
            Move(ref values[i]);
    }

    /// <summary>Only these places of a value vector.</summary>
    public void Move(double[] values, int[] places)
    {
        foreach (int place in places)
            Move(ref values[place]);
    }

    /// <summary>A list whose length varies.</summary>
    public void MoveList(List<double> values)
    {
        CollectionsMarshal.SetCount(values, Length(values.Count));
        Move(CollectionsMarshal.AsSpan(values));
    }

    /// <summary>A varying number of rows of one width. Loading makes new ones, unless nothing else holds the old and they may be written over.</summary>
    public void MoveRows(List<double[]> rows, int width, bool inPlace = false)
    {
        int count = Length(rows.Count);
        if (isLoading)
            CollectionsMarshal.SetCount(rows, inPlace ? Math.Min(count, rows.Count) : 0);
        while (rows.Count < count)
            rows.Add(new double[width]);
        foreach (double[] row in rows)
            Move(row);
    }

    private int Length(int count)
    {
        Move(ref count);
        return !isLoading || (count >= 0 && count <= numbers.Count) ? count : throw Misfit();
    }

    private static InvalidDataException Misfit() => new("a stored state does not fit the study.");
}
