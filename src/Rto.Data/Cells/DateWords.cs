namespace Rto.Data.Cells;

/// <summary>The words that may stand in a date: months in the main European languages, zones, and those that say nothing.</summary>
internal static class DateWords
{
    private const string MonthNames = """
        january february march april may june july august september october november december
        januar februar märz april mai juni juli august september oktober november dezember
        jänner feber maerz april mai juni juli august september oktober november desember
        janvier février mars avril mai juin juillet août septembre octobre novembre décembre
        enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
        gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre
        janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro
        januari februari maart april mei juni juli augustus september oktober november december
        januari februari marts april maj juni juli augusti september oktober november december
        stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października listopada grudnia
        styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień
        января февраля марта апреля мая июня июля августа сентября октября ноября декабря
        январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь
        """;

    private static readonly HashSet<string> Fillers = Names.Set("""
        t h at de del of um à às le st nd rd th er uhr kl г r 年 月 日 feira
        mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday saturday sunday
        mo di mi do fr sa so montag dienstag mittwoch donnerstag freitag samstag sonntag
        lun mer jeu ven sam dim lundi mardi mercredi jeudi vendredi samedi dimanche
        mié jue vie sáb dom lunes martes miércoles jueves viernes sábado domingo
        gio lunedì martedì mercoledì giovedì venerdì sabato domenica segunda terça quarta quinta sexta
        maandag dinsdag woensdag donderdag vrijdag zaterdag zondag
        """);

    private static readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> Months = Abbreviations().GetAlternateLookup<ReadOnlySpan<char>>();

    public static int Month(ReadOnlySpan<char> word) => Months.TryGetValue(word, out int month) ? month : 0;

    public static bool IsFiller(ReadOnlySpan<char> word) => Fillers.GetAlternateLookup<ReadOnlySpan<char>>().Contains(word);

    /// <summary>Minutes east of Greenwich. CST, IST and the like name several zones, and are not here.</summary>
    public static int? Offset(ReadOnlySpan<char> word) => word switch
    {
        "z" or "utc" or "gmt" or "wet" => 0,
        "cet" or "mez" or "west" => 60,
        "cest" or "mesz" or "eet" => 120,
        "eest" => 180,
        "edt" => -240,
        "est" => -300,
        "mdt" => -360,
        "mst" or "pdt" => -420,
        "pst" => -480,
        _ => null,
    };

    private static Dictionary<string, int> Abbreviations()
    {
        var months = new Dictionary<string, int> { ["mrz"] = 3, ["mrt"] = 3 };
        string[] names = Names.Words(MonthNames);
        for (int k = 0; k < names.Length; k++)
        {
            for (int length = 3; length <= names[k].Length; length++)
            {
                string start = names[k][..length];
                months[start] = months.GetValueOrDefault(start, k % 12 + 1) == k % 12 + 1 ? k % 12 + 1 : 0;
            }
        }
        return months;
    }
}
