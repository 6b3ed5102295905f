using static Rto.Data.Tests.Files;

namespace Rto.Data.Tests;

public class LayoutTests
{
    internal const string Long = """
        Tag,Time,Value,Quality
        A,2026-02-18 10:00,1,Good
        B,2026-02-18 10:00,10,Good
        A,2026-02-18 10:01,2,Good
        B,2026-02-18 10:01,20,Good
        """;

    internal const string TimePerTag = "Time,A,Time,B\n2026-02-18 10:00,1,2026-02-18 10:00:30,10\n2026-02-18 10:01,2,,\n";

    [Theory]
    [InlineData(Long)]
    [InlineData("A,2026-02-18 10:00,1\nA,2026-02-18 10:01,2\nB,2026-02-18 10:00:10,10\nB,2026-02-18 10:01:10,20\n")]
    [InlineData("Zeit;Was;Wieviel\n0;A;1\n0;B;10\n1;a;2\n1;B ;20\n")]
    [InlineData("Value,Unit,Description,Name,Time\n1,bar,Feed,A,0\n10,K,Top,B,0\n2,bar,Feed,A,1\n20,K,Top,B,1\n")]
    [InlineData(";Date,Time,Millitm,Tagname,Value,Status,Marker\n2/18/2026,10:00:00,5,A,1,,B\n2/18/2026,10:00:00,5,B,10,,B\n2/18/2026,10:00:00,505,A,2,,\n2/18/2026,10:00:00,505,B,20,,\n")]
    [InlineData("A,,B,\nTime,Value,Time,Value\n2026-02-18 10:00,1,2026-02-18 10:05,10\n2026-02-18 10:01,2,2026-02-18 10:06,20\n")]
    [InlineData("A,A time,B,B time\n1,2026-02-18 10:00,10,2026-02-18 10:05\n2,2026-02-18 10:01,20,2026-02-18 10:06\n")]
    [InlineData("time1,A,time2,B\n0,1,0.5,10\n1,2,1.5,20\n")]
    [InlineData("Local,UTC,A,B\n2026-02-18 11:00,2026-02-18 10:00Z,1,10\n2026-02-18 11:01,2026-02-18 10:01Z,2,20\n")]
    [InlineData("time_s,A,A Quality,B,B Quality\n0,1,192,10,192\n1,2,192,20,192\n")]
    [InlineData("time_s,A,phase,B\n0,1,heating,10\n1,2,cooling,20\n")]
    [InlineData("time_s,A,mode,B\n0,1,AUTO,10\n0,1,AUTO,10\n1,2,MAN,20\n1,2,MAN,20\n")]
    [InlineData("Time,TagName,Value,Quality,OPCQuality\n0,A,1,0,192\n0,B,10,0,192\n1,A,2,133,192\n1,B,20,0,192\n")]
    public void Every_layout_gives_the_same_tags(string text)
    {
        PlantRecord record = Read(text);
        Assert.Equal(["A", "B"], record.Tags.Select(tag => tag.Name));
        Assert.Equal([1, 2], record.Tag("A").Values);
        Assert.Equal([10, 20], record.Tag("B").Values);
    }

    [Fact]
    public void Each_tag_keeps_its_own_times()
    {
        PlantRecord record = Read(TimePerTag);
        Assert.Equal([0, 60], record.Tag("A").Timeline.Times.Select(time => time - record.Start));
        Assert.Equal([30], record.Tag("B").Timeline.Times.Select(time => time - record.Start));
        Assert.Equal(3, record.Rows);
    }

    [Fact]
    public void Several_values_for_each_name_become_tags_of_their_own() =>
        Assert.Equal([3, 7], Read("time_s,well,p,q\n0,W1,1,2\n0,W2,3,4\n1,W1,5,6\n1,W2,7,8\n").Tag("W2.p").Values);

    [Fact]
    public void Numbered_tags_under_unknown_headings_need_the_flag()
    {
        const string text = "time_s,k,y\n0,1,5\n0,2,50\n1,1,6\n1,2,60\n2,1,7\n2,2,70\n";
        Assert.Contains("--tag-column", Refusal(text).Message);
        Assert.Equal([50, 60, 70], Read(text, new() { TagColumn = "k" }).Tag("2").Values);
    }

    [Theory]
    [InlineData("Quality", "Good", "Bad: Comm Failure")]
    [InlineData("Status", "GoodClamped", "Uncertain")]
    [InlineData("Quality", "192", "0")]
    [InlineData("Quality", "216", "64")]
    [InlineData("StatusCode", "0", "0x80000000")]
    [InlineData("Validity", "1", "0")]
    [InlineData("Questionable", "False", "True")]
    [InlineData("Status", "", "E")]
    public void A_value_of_bad_quality_is_missing(string heading, string good, string bad)
    {
        Series.Tag tag = Read($"tag,time,value,{heading}\nA,0,1,{good}\nA,1,2,{bad}\nA,2,3,{good}\n").Tag("A");
        Assert.Equal([1, double.NaN, 3], tag.Values);
        Assert.Equal(1, tag.Causes[$"quality {bad}"]);
    }

    [Fact]
    public void Codes_that_vendors_use_differently_need_the_flag()
    {
        const string text = "tag,time,value,quality\nA,0,1,0\nA,1,2,1\n";
        Assert.Contains("--good", Refusal(text).Message);
        Assert.Equal([1, double.NaN], Read(text, new() { Good = ["0"] }).Tag("A").Values);
    }

    [Fact]
    public void A_quality_column_of_a_wide_table_speaks_of_its_tag_alone()
    {
        PlantRecord record = Read("time_s,A,A_status,B,product quality,pump status\n0,1,Good,5,0.91,1\n1,2,Bad,6,0.92,0\n");
        Assert.Equal(["A", "B", "product quality", "pump status"], record.Tags.Select(tag => tag.Name));
        Assert.Equal([1, 0, 0, 0], record.Tags.Select(tag => tag.Missing));
    }

    [Fact]
    public void Status_text_and_sentinels_are_missing_and_counted()
    {
        Series.Tag tag = Read("time_s,x\n0,Bad\n1,4\n2,Calc Failed\n3,I/O Timeout\n4,Bad\n5,-9999\n6,3.4028235E+38\n7,\n8,NaN\n9,6\n10,Off\n11,12 mbar\n").Tag("x");
        Assert.Equal((2, 10, 5.0), (tag.Count, tag.Missing, tag.Mean));
        Assert.Equal((2, 1, 10), (tag.Causes["Bad"], tag.Causes["sentinel -9999"], tag.Causes.Values.Sum()));
    }

    [Fact]
    public void A_sentinel_among_its_like_is_a_value() => Assert.Equal(0, Signal([9950, 9999, 9980]).Tag("x").Missing);

    [Fact]
    public void Another_sentinel_can_be_named() => Assert.Equal([3, double.NaN], Read("time_s,x\n0,3\n1,-1\n", new() { Missing = [-1] }).Tag("x").Values);

    [Fact]
    public void A_dead_tag_stays_and_a_switch_is_a_number()
    {
        PlantRecord record = Read("time_s,dead,pump\n0,Bad,ON\n1,Comm Fail,off\n2,Bad,Bad\n");
        Assert.Equal(3, record.Tag("dead").Missing);
        Assert.Equal([1, 0, double.NaN], record.Tag("pump").Values);
    }

    [Fact]
    public void A_unit_that_changes_is_refused() => Assert.Equal(3, Refusal("tag,time,value,unit\nA,0,1,bar\nA,1,100,kPa\n").At.Line);
}
