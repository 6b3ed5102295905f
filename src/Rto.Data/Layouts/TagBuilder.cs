using System.Buffers;
using System.Runtime.InteropServices;
using Rto.Data.Cells;
using Rto.Data.Series;
using Rto.Data.Sources;

namespace Rto.Data.Layouts;

/// <summary>Gathers one tag's values in the order of the file. A missing value is NaN, and its cause is counted.</summary>
internal sealed class TagBuilder(Label label, ValueColumn column, NumberReader numbers, QualityCodes qualities, Reading reading)
{
    private const int MostCauses = 12;
    private static readonly SearchValues<char> NumberCharacters = SearchValues.Create("0123456789+-.,");
    private readonly int index = column.Profile.Index;
    private readonly List<ushort>? codes = column.Quality is null ? null : [];
    private readonly List<(int Row, double Value)> switches = [];
    private int numberCount, textCount, statusCount;

    public Label Label { get; private set; } = label;

    public ValueColumn Column => column;

    public Column Values { get; } = [];

    /// <summary>What stood in the place of a value → how often.</summary>
    public Dictionary<string, int> Causes { get; } = [];

    /// <summary>Whether this is a column of remarks or an unnamed empty one, and no tag.</summary>
    public bool IsNoTag => numberCount == 0 && (2 * statusCount < textCount || !Label.IsNamed);

    public void Add(Row row)
    {
        if (numbers.TryRead(row, index, out double value))
            numberCount++;
        else
            value = FromText(row[index], row.Line);
        Values.Add(value);
        codes?.Add(qualities.Number(row[column.Quality!.Index], column.Quality.Name, row.Line));
    }

    public void TakeUnit(ReadOnlySpan<char> unit, int line)
    {
        if (unit.IsEmpty || unit is "-" || unit.Equals(Label.Unit, StringComparison.OrdinalIgnoreCase))
            return;
        Label = Label.Unit is null ? Label with { Unit = unit.ToString() }
            : throw reading.Refuse($"the unit of {Reading.Quote(Label.Name)} changes from {Reading.Quote(Label.Unit)} to {Reading.Quote(unit)}. " +
                "Export it in one unit.", line);
    }

    public void Finish()
    {
        // Among numbers, Off is a status; by themselves, On and Off are a switch.
        if (numberCount == 0 && switches.Count > 0 && 2 * switches.Count >= textCount - statusCount)
        {
            foreach ((int row, double value) in switches)
                Values[row] = value;
            foreach (string word in Causes.Keys.Where(word => Vocabulary.Switch(word) is not null).ToArray())
                Causes.Remove(word);
            numberCount = switches.Count;
        }
        for (int k = 0; k < codes?.Count; k++)
        {
            if (!double.IsNaN(Values[k]) && !qualities.IsGood(codes[k]))
                Values[k] = Missing($"quality {qualities.Text(codes[k])}");
        }
        Sentinels.Remove(Values, reading.Options.Missing, value => Missing(FormattableString.Invariant($"sentinel {value:G6}")));
        if (IsNoTag && textCount > 0)
            reading.Note($"{Reading.Quote(Label.Name)} holds text and no number, and was left out.");
    }

    private double FromText(ReadOnlySpan<char> cell, int line)
    {
        if (cell.IsEmpty)
            return Missing("empty");
        int digits = cell.IndexOfAnyExcept(NumberCharacters);
        // After bare numbers of no stated unit, 500 mbar may be on another scale than they are.
        if (digits > 0 && (numberCount == 0 || Label.Unit is not null)
            && cell[digits..].TrimStart().ToString() is var unit && UnitConversion.LooksLikeUnit(unit)
            && numbers.TryRead(cell[..digits], line, out double value))
        {
            TakeUnit(unit, line);
            numberCount++;
            return value;
        }
        string text = Reading.Quote(cell)[1..^1];
        textCount++;
        if (numberCount == 0 && Vocabulary.Switch(text) is { } state)
            switches.Add((Values.Count, state));
        else if (numberCount == 0 && (Vocabulary.IsGood(text) == false || !text.Any(char.IsLetterOrDigit)))
            statusCount++;
        return Missing(text);
    }

    private double Missing(string cause)
    {
        CollectionsMarshal.GetValueRefOrAddDefault(Causes, Causes.Count < MostCauses || Causes.ContainsKey(cause) ? cause : "other", out _)++;
        return double.NaN;
    }
}
