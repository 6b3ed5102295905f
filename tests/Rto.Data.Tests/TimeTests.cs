using System.Globalization;
using CsCheck;
using Rto.Equations;
using static Rto.Data.Tests.Files;

namespace Rto.Data.Tests;

public class TimeTests
{
    private static string Table(params IEnumerable<string> times) => "Timestamp;x\n" + string.Concat(times.Select((time, k) => $"{time};{k}\n"));

    [Theory]
    [InlineData("2026-03-18T14:05:09", "")]
    [InlineData("2026/3/18 14:05:09,25", ".25")]
    [InlineData("18.03.2026 14.05.09", "")]
    [InlineData("18/03/26 14:05:09:250", ".25")]
    [InlineData("3/18/2026 2:05:09 PM", "")]
    [InlineData("18/3/2026 2:05:09 p. m.", "")]
    [InlineData("14:05:09 18.03.2026", "")]
    [InlineData("18-Mar-26 14:05:09", "")]
    [InlineData("March 18th, 2026 at 2:05:09pm", "")]
    [InlineData("Wed Mar 18 14:05:09 2026", "")]
    [InlineData("Mittwoch, 18. März 2026 14:05:09", "")]
    [InlineData("18 mars 2026 14h05:09", "")]
    [InlineData("18 de marzo de 2026 14:05:09", "")]
    [InlineData("18 mrt 2026 14:05:09", "")]
    [InlineData("18 марта 2026 г. 14:05:09", "")]
    [InlineData("20260318T140509", "")]
    [InlineData("20260318140509", "")]
    [InlineData("2026-03-18-14.05.09.500000", ".5")]
    [InlineData("2026-03-18T14:05:09Z", "Z")]
    [InlineData("2026-03-18T19:35:09+05:30", "Z")]
    [InlineData("2026-03-18 09:05:09 -0500", "Z")]
    [InlineData("2026-03-18T15:05:09+01:00[Europe/Oslo]", "Z")]
    [InlineData("18.03.2026 15:05:09 MEZ", "Z")]
    [InlineData("46099.586910", "")]
    [InlineData("46099,5869097222", "")]
    [InlineData("1773842709", "Z")]
    [InlineData("1773842709250", ".25Z")]
    [InlineData("1773842709000000000", "Z")]
    public void One_instant_is_read_in_every_form(string written, string ending) =>
        Assert.Equal([$"2026-03-18T14:05:09{ending}"], Read(Table(written)).Stamps());

    [Theory]
    [InlineData("janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.")]
    [InlineData("Jän Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez")]
    [InlineData("ene feb mar abr may jun jul ago sep oct nov dic")]
    [InlineData("gen feb mar apr mag giu lug ago set ott nov dic")]
    [InlineData("jan fev mar abr mai jun jul ago set out nov dez")]
    [InlineData("sty lut mar kwi maj cze lip sie wrz paź lis gru")]
    public void Months_are_known_in_many_languages(string months) => Assert.Equal(
        Enumerable.Range(1, 12)
            .Select(month => $"2026-{month:00}-05T00:00:00"), Read(Table(months.Split(' ').Select(month => $"5 {month} 2026"))).Stamps());

    [Fact]
    public void A_record_in_either_order_is_read_rightly_or_refused() =>
        Gen.Select(Gen.Int[0, 365 * 24], OneOf(1, 60, 700, 1440), Gen.Int[2, 40], OneOf("d/M/yyyy H:mm", "MM/dd/yyyy hh:mm tt", "dd.MM.yy HH:mm"))
            .Sample((hour, minutes, count, format) =>
            {
                DateTime[] planted = [.. Enumerable.Range(0, count).Select(k => new DateTime(2026, 1, 1).AddHours(hour).AddMinutes(k * minutes))];
                try
                {
                    Assert.Equal(planted.Select(time => $"{time:s}"),
                        Read(Table(planted.Select(time => time.ToString(format, CultureInfo.InvariantCulture)))).Stamps());
                }
                catch (InputException refusal)
                {
                    Assert.Contains("--dates", refusal.Message);
                    Assert.All(planted, time => Assert.InRange(time.Day, 1, 12));
                }
            }, seed: "0000000000001", iter: 300, threads: 1);

    [Fact]
    public void A_doubtful_order_is_settled_by_the_flag_a_midnight_or_a_second_column()
    {
        string text = Table("2/10/2023 17:00", "2/10/2023 18:00");
        Assert.Contains("--dates day-first", Refusal(text).Message);
        Assert.Equal("2023-10-02T17:00:00", Read(text, new() { Dates = DateForm.DayFirst }).Stamps()[0]);
        Assert.Equal("2023-02-10T17:00:00", Read(text, new() { Dates = DateForm.MonthFirst }).Stamps()[0]);
        Assert.Equal("2023-02-10T23:00:00", Read(Table("2/10/2023 23:00", "2/11/2023 00:00")).Stamps()[0]);
        Assert.Equal("2023-02-10T18:00:00", Read("When;x;Time_ms\n2/10/2023 18:00;1;44967750000\n").Stamps()[0]);
    }

    [Theory]
    [InlineData("13/01/2026 10:00|01/14/2026 10:00", "month first")]
    [InlineData("26-02-18 10:00|26-02-18 11:00", "--dates year-first")]
    [InlineData("26/02/18 23:00|26/02/19 00:00", "--dates year-first")]
    [InlineData("2026-02-18 10:00Z|2026-02-18 11:00", "no zone")]
    [InlineData("2026-02-18 10:00 CST|2026-02-18 11:00 CST", "--zone")]
    [InlineData("2026-12-02 23:00|13/02/2026 00:00", "exchanged day and month")]
    [InlineData("2026-02-18 01:00-02:00|2026-02-18 02:00-03:00|2026-02-18 03:00-04:00|2026-02-18 04:00-05:00", "ranges")]
    [InlineData("yesterday|today", "not a time")]
    public void Doubtful_times_are_refused(string times, string cause) => Assert.Contains(cause, Refusal(Table(times.Split('|'))).Cause);

    [Fact]
    public void The_year_may_be_said_to_come_first() =>
        Assert.Equal(["2026-02-18T10:00:00"], Read(Table("26-02-18 10:00"), new() { Dates = DateForm.YearFirst }).Stamps());

    [Theory]
    [InlineData("Time (min),x\n0,1\n1.5,2\n", 0, 90)]
    [InlineData("t,x\nh,bar\n1,1\n2,2\n", 3600, 7200)]
    [InlineData("elapsed_ms,x\n500,1\n1000,2\n", 0.5, 1)]
    [InlineData("Zeit [s],x\n45000,1\n45001,2\n", 45000, 45001)]
    [InlineData("Time,x\n23:59:30,1\n00:00:30,2\n", 86370, 86430)]
    [InlineData("Time,x\n23:00:00,1\n25:00:00,2\n", 82800, 90000)]
    [InlineData("t,data,time\n20,1,0\n21,2,5\n", 0, 5)]
    [InlineData("x,residence time,time_s\n1,5,0\n2,6,1\n", 0, 1)]
    public void Elapsed_time_is_in_seconds(string text, double start, double end) => Assert.Equal([start, end], Read(text).Timeline.Times);

    [Fact]
    public void Seconds_that_look_like_spreadsheet_dates_are_refused()
    {
        const string text = "Time,x\n45000,1\n45001,2\n";
        Assert.Contains("--dates serial", Refusal(text).Message);
        Assert.Equal(1, Read(text, new() { TimeUnit = 1 }).Timeline.Interval);
        Assert.Equal("2023-03-15T00:00:00", Read(text, new() { Dates = DateForm.Serial }).Stamps()[0]);
    }

    [Fact]
    public void Rows_without_times_take_an_interval() => Assert.Equal([0, 30, 60], Read("a,b\n1,2\n2,3\n3,1\n", new() { Interval = 30 }).Timeline.Times);

    [Theory]
    [InlineData("2026-10-25", "01:30 02:00 02:30 02:00 02:30 03:00", "0 1 2 3 4 5")]
    [InlineData("2026-10-25", "03:00 02:30 02:00 02:30 02:00 01:30", "5 4 3 2 1 0")]
    [InlineData("2026-10-25", "01:30 02:00 02:00 02:30 02:30 03:00", "0 1 3 2 4 5")]
    public void The_hour_that_comes_twice_needs_the_zone(string date, string clocks, string values)
    {
        string text = Table(clocks.Split(' ').Select(clock => $"{date} {clock}"));
        Assert.Contains("--zone", Refusal(text).Message);
        PlantRecord record = Read(text, new() { Zone = "Europe/Berlin" });
        Assert.Equal(Enumerable.Range(0, 6).Select(k => $"{new DateTime(2026, 10, 24, 23, 30, 0).AddMinutes(30 * k):s}Z"), record.Stamps());
        Assert.Equal(values, string.Join(' ', record.Tag("x").Values));
    }

    [Fact]
    public void The_hour_that_is_skipped_is_a_gap_until_the_zone_is_given()
    {
        string text = Table("01:30 01:40 01:50 03:00 03:10 03:20 03:30 03:40 03:50".Split(' ').Select(clock => $"2026-03-08 {clock}"));
        Assert.Contains(Read(text).Notes, note => note.Contains("--zone", StringComparison.Ordinal));
        Assert.Single(Read(text).Timeline.Gaps);
        Assert.Empty(Read(text, new() { Zone = "America/New_York" }).Timeline.Gaps);
        Assert.Contains("skipped", Refusal(Table("2026-03-08 02:30"), new() { Zone = "America/New_York" }).Message);
        Assert.Contains("Europe/Oslo", Refusal(text, new() { Zone = "Europe/Olso" }).Message);
    }

    [Fact]
    public void Offsets_carry_a_record_across_a_clock_change() =>
        Assert.Equal(1800, Read(Table("2026-10-25T02:30+02:00", "2026-10-25T02:00+01:00")).Timeline.Interval);

    [Fact]
    public void A_few_repeated_times_are_merged_and_many_are_refused()
    {
        const string few = "time_s,x\n0,1\n1,2\n1,4\n1,\n2,5\n", many = "time_s,x\n0,1\n0,2\n1,3\n1,4\n2,5\n2,6\n";
        Assert.Equal([1, 4, 5], Read(few).Tag("x").Values);
        Assert.Contains("--repeats", Refusal(many).Message);
        Assert.Equal([1, 3, 5], Read(many, new() { Repeats = RepeatRule.First }).Tag("x").Values);
        Assert.Equal([1.5, 3.5, 5.5], Read(many, new() { Repeats = RepeatRule.Mean }).Tag("x").Values);
    }
}
