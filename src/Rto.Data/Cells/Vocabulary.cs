namespace Rto.Data.Cells;

/// <summary>The words by which exports name their columns, rows and states.</summary>
internal static class Vocabulary
{
    private static readonly HashSet<string>
        Dates = Names.Set("date datetime timestamp stamp datum zeitstempel horodatage fecha data datahora дата 日期 日時"),
        Times = Names.Set("time timestring elapsed epoch zeit uhrzeit temps heure tiempo hora tempo ora tijd tid czas čas aika время 时间 時刻"),
        TimeFillers = Names.Set("utc gmt local unix string and of day in since start serial excel relative rel"),
        Tags = Names.Set("""
            tag tagname tagid tagpath tagindex name varname variable variablename point pointname pointid item itemid itemname signal signalname channel
            sensor sensorid sensorname parameter metric nodeid messstelle kanal variabile variavel etiqueta balise nom nombre nome
            """),
        Values = Names.Set("""
            value val varvalue tagvalue reading realvalue floatvalue numericvalue
            wert messwert valeur valor valore waarde värde verdi wartość значение
            """),
        Units = Names.Set("unit units uom engunit engunits engineeringunits eu einheit unité unidad unidade unità eenheid"),
        Qualities = Names.Set("quality qual opcquality qualitycode validity valid isgood questionable qualität qualité calidad qualidade qualità kwaliteit"),
        Statuses = Names.Set("status statuscode q flag statut estado stato"),
        Remarks = Names.Set("comment comments note notes remark remarks description annotation kommentar bemerkung commentaire comentario"),
        Summaries = Names.Set("total totals sum subtotal average avg mean min max minimum maximum count summe gesamt mittelwert moyenne totale media promedio"),
        Good = Names.Set("good ok okay valid normal true yes gut gültig bon bonne bueno buena bom boa buono goed"),
        Bad = Names.Set("""
            bad uncertain invalid questionable suspect doubtful false no not fail failed failure fault error err timeout stale offline off shutdown comm
            nan na n null none inf infinity div value ref num configure created over under missing schlecht ungültig fehler mauvais malo ruim
            """),
        On = Names.Set("true on yes open opened running run wahr ein vrai"),
        Off = Names.Set("false off no closed close stopped stop falsch aus faux");

    /// <summary>The name says time and nothing else, as "Time (s)" or "TimeStamp_UTC" do.</summary>
    public static bool IsTime(string name) => Names.Words(Names.Split(name).Name) is { Length: > 0 } words
        && (words.Any(IsTimeWord) || words is ["seconds" or "secs" or "sec" or "minutes" or "hours" or "days"]
            || (words is ["t", ..] && TimeUnit(name) is not null) || name == "t")
        && words.All(word => IsTimeWord(word) || word == "t" || TimeFillers.Contains(word) || Seconds(word) is not null);

    /// <summary>"Data" is a date in several languages, and anything at all in English.</summary>
    public static bool HasTimeWord(string name) => Names.Words(name).Any(word => word != "data" && IsTimeWord(word));

    public static bool MentionsDate(string name) => Names.Words(name).Any(Dates.Contains);

    /// <summary>The seconds in the unit that ends a time column's name.</summary>
    public static double? TimeUnit(string name) => Names.Words(name) is [.., string last] ? Seconds(last) : null;

    public static double? Seconds(string unit) => unit.ToLowerInvariant() switch
    {
        "ns" or "nanoseconds" => 1e-9,
        "us" or "µs" or "μs" or "microseconds" => 1e-6,
        "ms" or "msec" or "millis" or "millitm" or "millisecond" or "milliseconds" => 1e-3,
        "s" or "sec" or "secs" or "second" or "seconds" or "sek" or "sekunden" or "seg" or "segundos" or "secondes" => 1,
        "min" or "mins" or "minute" or "minutes" or "minuten" or "minutos" => 60,
        "h" or "hr" or "hrs" or "hour" or "hours" or "std" or "stunden" or "heures" or "horas" => 3600,
        "d" or "days" or "tage" or "jours" or "dias" => 86400,
        _ => null,
    };

    public static bool IsTag(string name) => Tags.Contains(Names.Key(name));

    public static bool IsValue(string name) => Values.Contains(Names.Key(Names.Split(name).Name));

    public static bool IsUnit(string name) => Units.Contains(Names.Key(name));

    public static bool IsQuality(string name) => Qualities.Contains(Names.Key(name));

    public static bool IsStatus(string name) => Statuses.Contains(Names.Key(name));

    public static bool IsRemark(string name) => Remarks.Contains(Names.Key(name));

    public static bool IsSummary(string cell) => Names.Words(cell).Any(Summaries.Contains);

    /// <summary>Whether a status word means good or bad, if it is known. Its first word decides: GoodClamped is good.</summary>
    public static bool? IsGood(string status) => Names.Words(status) is not { Length: > 0 } words ? null
        : Good.Contains(words[0]) ? true
        : words.Any(Bad.Contains) ? false
        : null;

    public static double? Switch(string cell) => On.Contains(Names.Key(cell)) ? 1 : Off.Contains(Names.Key(cell)) ? 0 : null;

    private static bool IsTimeWord(string word) => Times.Contains(word) || Dates.Contains(word);
}
