using System.Globalization;
using System.IO.Compression;
using System.Text;
using CsCheck;
using Rto.Equations;
using static Rto.Data.Tests.Files;

namespace Rto.Data.Tests;

public class TextFormTests
{
    private const string Rows = "2026-02-18 10:00:00,1.5,20\n2026-02-18 10:01:00,2.5,21\n2026-02-18 10:02:00,-3.25,22\n";
    private const string Table = "time,flow,level\n" + Rows;

    public static TheoryData<string> Forms =>
    [
        Table.Replace("\n", "\r\n"),
        Table.Replace('\n', '\r'),
        Table.TrimEnd(),
        Table.Replace(',', '\t'),
        Table.Replace(',', '|'),
        Table.Replace(',', ';').Replace('.', ','),
        Table.Replace(",", " , "),
        Table.Replace("\n", ",\n") + ",,,\n",
        Table.Replace("\n", "\n\n  \n"),
        Table.Replace("-3", "\u22123"),
        Table.ToUpperInvariant(),
        "sep=;\n" + Table.Replace(',', ';'),
        "# " + Table,
        "Weekly report, unit 4\nExported,2026-03-01 08:00\nInterval,60\nSamples,3,3\n\n" + Table,
        "Date,2026-03-01\nTime,08:00:00\n" + Table + "Total,0.75,63\nEnd of report\n",
        ",Feed,Tank\n" + Table,
        "time,flow,level\n,kg/h,%\n" + Rows,
        "time,flow,level\n,Feed to the tank,Level in the tank\n[],[kg/h],[%]\n" + Rows,
        "time,flow [kg/h],level (%)\n" + Rows,
        "6\" line\n" + Table,
        "Tag,flow,level\nDescription,Feed,Tank\nUnits,kg/h,%\nSpan,100,200\n" + Rows,
        "Tag,flow,level\nSpan,100,200\nTime,Value,Value\n" + Rows,
        Table + "\nStatistics,flow,level\nMin,1,2\nMax,2,3\nStd Dev,0.5,0.5\nRows: 3\nPage 1 of 1,,\n",
        Table + "2026-02-18 10:0",
        Table + Table,
        Table.Replace("20\n", "20\nLogging,stopped\n"),
        "date time flow level\n" + Rows.Replace(",", "   "),
        "Date;Time;flow;level\n" + Rows.Replace(',', ';').Replace(' ', ';'),
        "\"time\",\"flow\",\"level\",\"Comment\"\n\"2026-02-18 10:00:00\",\"1,5\",20,\"two\nlines, \"\"quoted\"\"\"\n\"2026-02-18 10:01:00\",\"2,5\",21,\n\"2026-02-18 10:02:00\",\"-3,25\",22,\n",
        "level,flow,when\n22,-3.25,2026-02-18 10:02:00\n20,1.5,2026-02-18 10:00:00\n21,2.5,2026-02-18 10:01:00\n",
        Table.Replace("5,2", "5 kg/h,2"),
    ];

    [Theory]
    [MemberData(nameof(Forms))]
    public void The_same_table_reads_the_same_in_any_form(string text) => AssertTable(Read(text));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-8", false)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("iso-8859-1", false)]
    public void The_encoding_is_worked_out(string name, bool isMarked)
    {
        var encoding = Encoding.GetEncoding(name);
        PlantRecord record = Read([.. isMarked ? encoding.GetPreamble() : [], .. encoding.GetBytes("time,flow,level (°C)\n" + Rows)]);
        AssertTable(record);
        Assert.Equal("°C", record.Tag("level").Unit);
    }

    [Fact]
    public void A_code_page_can_be_named() =>
        Assert.Equal("Да", Read([.. "time_s,"u8, 0xC4, 0xE0, .. "\n0,1\n1,2\n"u8], new() { Encoding = "cp1251" }).Tags[0].Name);

    [Fact]
    public void A_packed_file_is_unpacked()
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
            gzip.Write(Encoding.UTF8.GetBytes(Table));
        AssertTable(Read(packed.ToArray()));
    }

    [Theory]
    [InlineData(Rows)]
    [InlineData("Logger 7\n" + Rows)]
    [InlineData("0,1.5,20\n60,2.5,21\n120,-3.25,22\n")]
    public void Columns_without_a_header_are_numbered(string text) => Assert.Equal([1.5, 2.5, -3.25], Read(text).Tag("column2").Values);

    [Fact]
    public void Numbers_may_be_names() => Assert.Equal(["101", "102"], Read("Time,101,102\n0,1,2\n1,3,4\n").Tags.Select(tag => tag.Name));

    [Fact]
    public void The_header_can_be_chosen() =>
        Assert.Equal(["A", "B"], Read("time,flow,level\n,A,B\n" + Rows, new() { HeaderLine = 2 }).Tags.Select(tag => tag.Name));

    [Theory]
    [InlineData("1,234.5", "2,000", 1234.5, 2000)]
    [InlineData("2.000", "1.234,5", 2000, 1234.5)]
    [InlineData("1,234", "0,5", 1.234, 0.5)]
    [InlineData("1\u00A0234,5", "1'000", 1234.5, 1000)]
    [InlineData("１２.５", "+1E-3", 12.5, 0.001)]
    public void One_cell_proves_the_decimal_mark_for_all(string a, string b, double first, double second) =>
        Assert.Equal([first, second], Read($"time_s;x\n0;{a}\n1;{b}\n").Tag("x").Values);

    [Fact]
    public void The_proof_may_come_late() =>
        Assert.Equal(1.234, Read("time_s;x\n" + string.Concat(Enumerable.Range(0, 3000).Select(k => $"{k};1,234\n")) + "3000;1,5\n").Tag("x").Min);

    [Fact]
    public void A_doubtful_mark_is_refused_until_it_is_given()
    {
        const string text = "time_s;x\n0;1,234\n1;2,345\n";
        Assert.Contains("--decimal", Refusal(text).Message);
        Assert.Equal(1.234, Read(text, new() { DecimalMark = ',' }).Tag("x").Min);
        Assert.Equal(1234, Read(text, new() { DecimalMark = '.' }).Tag("x").Min);
    }

    [Theory]
    [InlineData("", 0, "empty")]
    [InlineData("time,flow\n", 0, "no rows")]
    [InlineData("\0\u0001\u0002\u0003 time", 0, "not text")]
    [InlineData("PK\u0003\u0004 broken", 0, "workbook")]
    [InlineData("PAR1\u0015 broken", 0, "Parquet")]
    [InlineData("time_s;x\n0;1.5\n1;2,5\n", 3, "decimal point")]
    [InlineData("time_s,x\n0,1,5\n1,2,5\n", 2, "more cells")]
    [InlineData(Table + "2026-02-30 10:03:00,1,2\n", 5, "not a time")]
    [InlineData(Table + "time,level,flow\n2026-02-18 10:03:00,1,2\n", 5, "other columns")]
    [InlineData("time_s,x,note\n0,1,\"a\"\n1,2,6\" pipe\n2,3,\n3,4,\n", 3, "quote")]
    [InlineData("n,data\n1,2\n2,3\n", 0, "--interval")]
    [InlineData("a,b\n1,2\n2,3\n3,1\n", 0, "--interval")]
    public void What_cannot_be_read_is_refused_with_its_line_and_cause(string text, int line, string cause)
    {
        InputException refusal = Refusal(text);
        Assert.Contains(cause, refusal.Cause);
        Assert.Equal(line, refusal.At.Line);
    }

    [Fact]
    public void Any_numbers_survive_any_separator_and_mark() =>
        Gen.Select(Gen.Double[-1e6, 1e6].Array[3, 30], OneOf(";", "\t", "|"), OneOf(".", ","), OneOf("R", "E16"))
            .Sample((values, separator, mark, format) =>
            {
                double[] planted = [.. values.Select(value => value + 0.1234567), 0.5];
                string text = $"time_s{separator}x\n" + string.Concat(planted.Select((value, k) =>
                    $"{k}{separator}{value.ToString(format, CultureInfo.InvariantCulture).Replace(".", mark)}\n"));
                Assert.Equal(planted, Read(text).Tag("x").Values);
            }, seed: "0000000000001", iter: 100, threads: 1);

    [Fact]
    public void A_damaged_file_is_read_or_refused_and_never_crashes()
    {
        var random = new Random(1);
        string[] forms = [.. Forms.Cast<object[]>().Select(row => (string)row[0]), LayoutTests.Long, LayoutTests.TimePerTag, OtherFormatTests.LabView];
        for (int trial = 0; trial < 2000; trial++)
        {
            var text = new StringBuilder(forms[random.Next(forms.Length)]);
            for (int edit = random.Next(1, 5); edit > 0 && text.Length > 12; edit--)
            {
                int at = random.Next(text.Length - 12);
                text.Remove(at, random.Next(2) * random.Next(12)).Insert(at, "\n,;\t\"-:/.9 e[("[random.Next(14)]);
            }
            Exception? error = Record.Exception(() => Read(text.ToString()).Stamps());
            Assert.True(error is null or InputException, $"{error}\n{text}");
        }
    }

    private static void AssertTable(PlantRecord record)
    {
        Assert.Equal(["2026-02-18T10:00:00", "2026-02-18T10:01:00", "2026-02-18T10:02:00"], record.Stamps());
        Assert.Equal(2, record.Tags.Length);
        Assert.Equal([1.5, 2.5, -3.25], record.Tag("flow").Values);
        Assert.Equal([20, 21, 22], record.Tag("level").Values);
    }
}
