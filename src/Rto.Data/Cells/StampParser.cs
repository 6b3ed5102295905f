namespace Rto.Data.Cells;

/// <summary>
/// Cuts a written time into numbers and words, takes out the clock and the offset, and reads the rest as the date.
/// The framework's parsers need the culture beforehand, and do not tell when another order would have fitted too.
/// </summary>
internal ref struct StampParser(Span<StampParser.Part> parts, bool isYearFirst)
{
    private const int MostDigits = 17;
    private readonly Span<Part> parts = parts;
    private int count, month, offset;
    private bool? isAfternoon;
    private StampTraits traits;

    /// <summary>A run of digits, with the last punctuation before it (a space if there is none).</summary>
    internal readonly record struct Part(long Value, int Digits, char After);

    public bool TryParse(ReadOnlySpan<char> text, out Stamp stamp)
    {
        stamp = default;
        if (!Cut(text) || count == 0 || !Unpack() || !TakeClock(out long clock))
            return false;
        if (count == 0 && month == 0)
        {
            stamp = new Stamp(clock, traits & (StampTraits.Clock | StampTraits.Seconds));
            return (traits & StampTraits.UnknownZone) == 0;
        }
        if (clock > TimeSpan.TicksPerDay || !ReadDate(out long date, out DateOrder order))
            return false;
        // 24:00 belongs to the date as written, which must stay as it is while day and month may yet be exchanged.
        clock = order == DateOrder.Either ? Math.Min(clock, TimeSpan.TicksPerDay - 1) : clock;
        stamp = new Stamp(date + clock, traits | StampTraits.Date, order, (short)offset);
        return true;
    }

    private bool Cut(ReadOnlySpan<char> text)
    {
        Span<char> word = stackalloc char[16];
        char after = ' ';
        for (int k = 0; k < text.Length;)
        {
            int length = 0;
            if (char.IsAsciiDigit(text[k]))
            {
                long value = 0;
                for (; k < text.Length && char.IsAsciiDigit(text[k]); k++)
                    (value, length) = length < MostDigits ? (value * 10 + (text[k] - '0'), length + 1) : (value, length);
                if (count == parts.Length)
                    return false;
                parts[count++] = new Part(value, length, after);
                after = ' ';
            }
            else if (text[k] == 'T' && k > 0 && char.IsAsciiDigit(text[k - 1]) && text[(k + 1)..] is [>= '0' and <= '9', ..])
                k++;
            else if (char.IsLetter(text[k]))
            {
                // The points of "p.m." and "p. m." are inside the word.
                for (; k < text.Length && length < word.Length; k++)
                {
                    if (char.IsLetter(text[k]))
                        word[length++] = Names.Fold(text[k]);
                    else if (word[..length] is not ("a" or "p") || text[k..] is not (['.', ..] or [' ', 'm', ..]))
                        break;
                }
                if (!Take(word[..length]))
                    return false;
                after = word[..length] is "h" ? ':' : word[..length] is "年" or "月" ? '/' : ' ';
            }
            else if (text[k] is '[' or '(' && count > 5 && text[(text[..k].IndexOf(':') + 1)..k].ContainsAny('+', '-', 'Z'))
                break; // The name of the zone, after its offset.
            else if (text[k] is '-' or '/' or '.' or ':' or ',' or '+' or '_')
                after = text[k++];
            else if (!char.IsWhiteSpace(text[k++]))
                return false;
        }
        return true;
    }

    private bool Take(scoped ReadOnlySpan<char> word)
    {
        if (word is "am" or "pm")
            isAfternoon = word is "pm";
        else if (DateWords.Month(word) is > 0 and int named)
            month = named;
        else if (DateWords.Offset(word) is { } minutes)
            (offset, traits) = (minutes, traits | StampTraits.Offset);
        else if (count >= 4 && word is [_, _, 't'] or [_, _, _, 't'])
            traits |= StampTraits.UnknownZone;
        else
            return DateWords.IsFiller(word);
        return true;
    }

    /// <summary>Spells out 20260218, 20260218T1230 and 20260218123000.</summary>
    private bool Unpack()
    {
        if (parts[0].Digits is not (8 or 12 or 14) || month != 0)
            return true;
        if (parts[0].Digits > 8 && !Divide(0, parts[0].Digits - 8, ' '))
            return false;
        if (count > 1 && parts[1].Digits is 4 or 6 && !(Divide(1, parts[1].Digits - 2, ':') && (parts[2].Digits == 2 || Divide(2, 2, ':'))))
            return false;
        return Divide(0, 4, '-') && Divide(1, 2, '-');
    }

    /// <summary>Makes the last digits of a part a part of their own.</summary>
    private bool Divide(int at, int digits, char after)
    {
        if (count == parts.Length)
            return false;
        long scale = (long)Math.Pow(10, digits);
        parts[at..count++].CopyTo(parts[(at + 1)..]);
        Part whole = parts[at];
        (parts[at], parts[at + 1]) = (new Part(whole.Value / scale, whole.Digits - digits, whole.After), new Part(whole.Value % scale, digits, after));
        return true;
    }

    private bool TakeClock(out long ticks)
    {
        ticks = 0;
        int dateParts = month == 0 ? 3 : 2;
        int first = count > 1 && parts[1].After == ':' && month == 0 ? 0
            : month != 0 && count > 2 && parts[2].After == ':' && parts[1].Digits <= 2 ? 1 : dateParts;
        if (count <= first)
            return isAfternoon is null;
        int next = first + 1;
        long hour = parts[first].Value, minute = 0, second = 0;
        if (next < count && parts[next].After is ':' or '.' or '-' or '_' && parts[next].Digits <= 2)
        {
            char between = parts[next].After;
            minute = parts[next++].Value;
            if (next < count && parts[next].After == between)
            {
                second = parts[next++].Value;
                traits |= StampTraits.Seconds;
                if (next < count && parts[next].After is '.' or ',' or ':')
                {
                    // After a colon stands a count of milliseconds, not a fraction.
                    int places = parts[next].After == ':' ? Math.Max(3, parts[next].Digits) : parts[next].Digits;
                    ticks = (long)Math.Round(parts[next++].Value * Math.Pow(10, 7 - places));
                }
            }
        }
        else if (isAfternoon is null)
            return false;
        if (minute > 59 || second > 60 || hour > (isAfternoon is null ? 99_999 : 12) || !TakeOffset(ref next))
            return false;
        hour = isAfternoon is { } afternoon ? hour % 12 + (afternoon ? 12 : 0) : hour;
        ticks += ((hour * 60 + minute) * 60 + second) * TimeSpan.TicksPerSecond;
        traits |= StampTraits.Clock;
        parts[next..count].CopyTo(parts[first..]);
        count -= next - first;
        return true;
    }

    private bool TakeOffset(ref int next)
    {
        if (next == count || parts[next].After is not ('+' or '-'))
            return true;
        Part hours = parts[next++];
        long minutes = hours.Digits > 2 ? hours.Value / 100 * 60 + hours.Value % 100
            : hours.Value * 60 + (next < count && parts[next].After == ':' ? parts[next++].Value : 0);
        (offset, traits) = ((int)(hours.After == '-' ? -minutes : minutes), (traits | StampTraits.Offset) & ~StampTraits.UnknownZone);
        return minutes <= 14 * 60;
    }

    private bool ReadDate(out long ticks, out DateOrder order)
    {
        (ticks, order) = (0, DateOrder.Fixed);
        if (count != (month == 0 ? 3 : 2) || (month == 0 && (parts[1].After != parts[2].After || parts[1].After is not ('-' or '/' or '.' or '_'))))
            return false;
        bool yearLeads = parts[0].Digits == 4 || (isYearFirst && parts[count - 1].Digits <= 2);
        Part year = parts[yearLeads ? 0 : count - 1];
        long day = parts[yearLeads ? count - 1 : 0].Value, inMonth = month == 0 ? parts[1].Value : month;
        if (month == 0 && !yearLeads)
        {
            order = day > 12 ? DateOrder.DayFirst : inMonth > 12 ? DateOrder.MonthFirst : DateOrder.Either;
            (day, inMonth) = order == DateOrder.MonthFirst ? (inMonth, day) : (day, inMonth);
            traits |= parts[1].After == '.' ? StampTraits.Dots : parts[1].After == '-' ? StampTraits.Dashes : 0;
            traits |= year.Digits == 2 ? StampTraits.ShortYear : 0;
        }
        long full = year.Digits == 2 ? year.Value + (year.Value < 70 ? 2000 : 1900) : year.Value;
        if (full is < 1899 or > 2200 || inMonth is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth((int)full, (int)inMonth))
            return false;
        ticks = new DateTime((int)full, (int)inMonth, (int)day).Ticks;
        return true;
    }
}
