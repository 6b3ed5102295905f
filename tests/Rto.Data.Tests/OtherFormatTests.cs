using MiniExcelLibs;
using Parquet;
using Parquet.Schema;
using Rto.Equations;
using static Rto.Data.Tests.Files;

namespace Rto.Data.Tests;

public class OtherFormatTests
{
    internal const string LabView = LabViewStart + "X_Columns\tNo\n***End_of_Header***\n\n"
        + "Channels\t2\nDate\t2026/02/18\t2026/02/18\nTime\t10:00:00,5\t10:00:00,5\nY_Unit_Label\tbar\tVolts\nX0\t0\t0\nDelta_X\t0,5\t0,5\n***End_of_Header***\n"
        + "X_Value\tp\tu\tComment\n\t1,250\t7\tstart\n\t2,500\t8\n\n"
        + "Channels\t2\nDate\t2026/02/18\t2026/02/18\nTime\t10:00:10,5\t10:00:10,5\nX0\t0\t0\nDelta_X\t0,5\t0,5\n***End_of_Header***\n"
        + "X_Value\tp\tu\tComment\n\t3,750\t9\n";

    private const string LabViewStart = "LabVIEW Measurement\t\nSeparator\tTab\n";
    private static readonly DateTime Ten = new(2026, 2, 3, 10, 0, 0);

    [Fact]
    public void LabView_segments_follow_one_another()
    {
        PlantRecord record = Read(LabView);
        Assert.Equal([0, 0.5, 10], record.Timeline.Times);
        Assert.Equal([1.25, 2.5, 3.75], record.Tag("p").Values);
        Assert.Equal(["bar", "Volts"], record.Tags.Select(tag => tag.Unit));
    }

    [Fact]
    public void LabView_channels_may_have_their_own_times()
    {
        PlantRecord record = Read(LabViewStart + "X_Columns\tMulti\n***End_of_Header***\nX_Value\tp\tX_Value\tu\tComment\n0\t1\t0\t7\n1\t2\t5\t8\n");
        Assert.Equal([0, 1], record.Tag("p").Timeline.Times);
        Assert.Equal([0, 5], record.Tag("u").Timeline.Times);
    }

    [Fact]
    public void A_workbook_gives_its_stored_dates_and_numbers()
    {
        PlantRecord record = Read(Workbook("Data"));
        Assert.Equal(["2026-02-03T10:00:00", "2026-02-03T10:00:01", "2026-02-04T00:00:00"], record.Stamps());
        Assert.Equal([1.234, double.NaN, 2.5], record.Tag("x").Values);
    }

    [Fact]
    public void One_of_several_sheets_must_be_chosen()
    {
        byte[] book = Workbook("North", "South");
        Assert.Contains("--sheet", Assert.Throws<InputException>(() => Read(book)).Message);
        Assert.Equal(2.468, Read(book, new() { Sheet = "south" }).Tag("x").Min);
    }

    [Theory]
    [InlineData(false, "")]
    [InlineData(true, "Z")]
    public async Task A_Parquet_file_is_read_across_row_groups(bool isUtc, string zone)
    {
        DataField time = new DateTimeDataField("when", DateTimeFormat.Timestamp, isUtc, DateTimeTimeUnit.Micros), tag = new DataField<string>("tag"),
            value = new DataField<float?>("value");
        using var file = new MemoryStream();
        await using (ParquetWriter writer = await ParquetWriter.CreateAsync(new ParquetSchema(time, tag, value), file))
        {
            for (int second = 0; second < 2; second++)
            {
                using ParquetRowGroupWriter group = writer.CreateRowGroup();
                await group.WriteAsync<DateTime>(time,
                    Enumerable.Repeat(DateTime.SpecifyKind(Ten, DateTimeKind.Utc).AddSeconds(second), 2).ToArray().AsMemory());
                await group.WriteAsync(tag, ["A", "B"]);
                await group.WriteAsync<float>(value, new float?[] { 1.5f + second, null }.AsMemory());
            }
        }
        PlantRecord record = Read(file.ToArray());
        Assert.Equal([$"2026-02-03T10:00:00{zone}", $"2026-02-03T10:00:01{zone}"], record.Stamps());
        Assert.Equal([1.5, 2.5], record.Tag("A").Values);
        Assert.Equal(2, record.Tag("B").Missing);
    }

    private static byte[] Workbook(params string[] names)
    {
        static Dictionary<string, object> Row(DateTime time, object value) => new() { ["time"] = time, ["x"] = value };
        var sheets = new Dictionary<string, object> { ["About"] = new[] { new { Title = "Weekly export" } } };
        foreach ((int k, string name) in names.Index())
            sheets[name] = new[] { Row(Ten, 1.234 * (k + 1)), Row(Ten.AddSeconds(1), "Bad"), Row(Ten.AddHours(14), "2,5") };
        using var file = new MemoryStream();
        file.SaveAs(sheets);
        return file.ToArray();
    }
}
