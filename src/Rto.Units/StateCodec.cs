using System.Runtime.InteropServices;

namespace Rto.Units;

/// <summary>Something whose future depends on nothing but the numbers it passes through the codec, and on what it is then fed.</summary>
internal interface IStateful
{
    /// <summary>Passes the whole state through the codec. The order is part of the journal's format.</summary>
    void Exchange(StateCodec codec);
}

/// <summary>Saves a state as plain numbers, or loads one. One method serves both ways, so the two cannot drift apart.</summary>
internal sealed class StateCodec
{
    private readonly List<double> written = [];
    private readonly double[]? source;
    private int position;

    private StateCodec(double[]? source) => this.source = source;

    public static double[] Save(IStateful owner)
    {
        StateCodec codec = new(null);
        owner.Exchange(codec);
        return [.. codec.written];
    }

    public static void Load(IStateful owner, double[] state)
    {
        StateCodec codec = new(state);
        owner.Exchange(codec);
        if (codec.position != state.Length)
            throw Misfit();
    }

    public void Move(Span<double> values)
    {
        if (source is null)
        {
            written.AddRange(values);
            return;
        }
        if (position + values.Length > source.Length)
            throw Misfit();
        source.AsSpan(position, values.Length).CopyTo(values);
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

    /// <summary>A varying number of rows of one width.</summary>
    public void MoveRows(List<double[]> rows, int width)
    {
        int count = Length(rows.Count);
        if (source is not null)
        {
            rows.Clear();
            rows.AddRange(Enumerable.Range(0, count).Select(_ => new double[width]));
        }
        foreach (double[] row in rows)
            Move(row);
    }

    private int Length(int count)
    {
        Move(ref count);
        return source is null || (count >= 0 && count <= source.Length) ? count : throw Misfit();
    }

    private static InvalidDataException Misfit() => new("a stored state does not fit the study.");
}
