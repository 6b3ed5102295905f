using Rto.Data.Cells;
using Rto.Data.Sources;

namespace Rto.Data.Layouts;

/// <summary>What a column holds in the first rows of data.</summary>
internal sealed class Profile
{
    public Profile(int index, Label label, ImmutableArray<KeptRow> body)
    {
        (Index, Label) = (index, label);
        foreach (KeptRow row in body)
        {
            ReadOnlySpan<char> cell = row[index];
            if (Numeral.TryParse(cell, '.', out double value) || Numeral.TryParse(cell, ',', out value))
                Numbers.Add(value);
            else if (Stamp.TryParse(cell, out Stamp stamp))
                Stamps.Add(stamp);
            else if (!cell.IsEmpty && !cell.SequenceEqual(label.Name))
                Texts.Add(cell.ToString());
        }
    }

    public int Index { get; }

    public Label Label { get; }

    public string Name => Label.Name;

    /// <summary>Read with either decimal mark: good for a look at the column, not as its values.</summary>
    public List<double> Numbers { get; } = [];

    public List<Stamp> Stamps { get; } = [];

    public List<string> Texts { get; } = [];

    public bool HoldsStamps => Stamps.Count > Numbers.Count && (Stamps.Count >= Texts.Count || Vocabulary.IsTime(Name));

    public bool HoldsDates => HoldsStamps && 2 * Stamps.Count(stamp => stamp.Has(StampTraits.Date)) >= Stamps.Count;

    public bool HoldsNumbers => !HoldsStamps && Numbers.Count > 0 && Numbers.Count >= Texts.Count;

    public bool HoldsText => Texts.Count > Numbers.Count + Stamps.Count;

    /// <summary>The numbers rise, but for a few.</summary>
    public bool Rises => HoldsNumbers && 10 * Numbers.Zip(Numbers.Skip(1)).Count(pair => pair.Second > pair.First) >= 9 * (Numbers.Count - 1);

    /// <summary>The numbers seldom fall, or seldom rise.</summary>
    public bool IsOrdered => HoldsNumbers
        && ((int[])[1, -1]).Any(way => 10 * Numbers.Zip(Numbers.Skip(1)).Count(pair => way * pair.Second < way * pair.First) < Numbers.Count);

    /// <summary>Words such as Good and Bad, or the codes of OPC.</summary>
    public bool HoldsQuality => HoldsText
        ? 2 * Texts.Count(text => Vocabulary.IsGood(text) is not null && Vocabulary.Switch(text) is null) > Texts.Count
        : Numbers.Contains(192) && Numbers.All(code => code is >= 0 and < 256 && double.IsInteger(code)) && Numbers.Distinct().Count() < 8;

    /// <summary>On and Off, or the like, and no number.</summary>
    public bool HoldsSwitch => Numbers.Count == 0 && 2 * Texts.Count(text => Vocabulary.Switch(text) is not null) > Texts.Count;

    /// <summary>The column that a flag names, by its name or its number.</summary>
    public static Profile Named(Profile[] columns, string name, string flag, Reading reading) =>
        Array.Find(columns, column => column.Name == name)
        ?? Array.Find(columns, column => column.Label.Aliases.Prepend(column.Name).Any(known => Names.Key(known) == Names.Key(name)))
        ?? (int.TryParse(name, out int number) ? columns.ElementAtOrDefault(number - 1) : null)
        ?? throw reading.Refuse($"{flag} {Reading.Quote(name)} names no column.{Equations.Spelling.Hint(name, columns.Select(column => column.Name))}");
}
