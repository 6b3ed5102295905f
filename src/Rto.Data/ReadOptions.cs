namespace Rto.Data;

/// <summary>How a file writes its dates.</summary>
internal enum DateForm { DayFirst, MonthFirst, YearFirst, Serial, Epoch }

/// <summary>Which value stands where a time is repeated.</summary>
internal enum RepeatRule { Last, First, Mean }

/// <summary>What the user says about a file. All that is left unsaid is worked out, or refused with the flag that settles it.</summary>
internal sealed record ReadOptions
{
    public string? Encoding { get; init; }

    public char? Separator { get; init; }

    public char? DecimalMark { get; init; }

    public string? Sheet { get; init; }

    /// <summary>The line of the column names, or 0 if there is none.</summary>
    public int? HeaderLine { get; init; }

    /// <summary>Columns are given by name, or by number from 1.</summary>
    public string? TimeColumn { get; init; }

    public string? TagColumn { get; init; }

    public string? ValueColumn { get; init; }

    public DateForm? Dates { get; init; }

    /// <summary>The seconds in one unit of a column of elapsed time.</summary>
    public double? TimeUnit { get; init; }

    /// <summary>The unit of a column of elapsed time that names none.</summary>
    public (string Name, double Seconds) UsualTimeUnit { get; init; } = ("seconds", 1);

    /// <summary>The seconds between the rows of a file without times.</summary>
    public double? Interval { get; init; }

    public string? Zone { get; init; }

    public RepeatRule? Repeats { get; init; }

    /// <summary>The quality codes that mean good.</summary>
    public ImmutableArray<string> Good { get; init; } = [];

    /// <summary>Numbers that stand for no value.</summary>
    public ImmutableArray<double> Missing { get; init; } = [];

    /// <summary>Tag → its unit, in place of what the file says.</summary>
    public ImmutableDictionary<string, string> Units { get; init; } = ImmutableDictionary<string, string>.Empty;
}
