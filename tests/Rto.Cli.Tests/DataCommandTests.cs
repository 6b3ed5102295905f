using System.Text.Json.Nodes;
using Rto.Cli.Tests.Support;

namespace Rto.Cli.Tests;

public sealed class DataCommandTests : IDisposable
{
    private const string Week = "Zeit;Druck [bar];leer\n18.02.2026 10:00;1,5;\n18.02.2026 10:01;Bad;\n18.02.2026 10:02;2,5;\n18.02.2026 10:09;5;\nSumme;9;\n";

    private readonly Workplace place = new();

    public void Dispose() => place.Dispose();

    [Fact]
    public async Task Json_has_the_rows_the_span_and_each_tag()
    {
        JsonNode data = (await place.Run("data", place.Write("week.csv", Week), "--json")).Json;
        Assert.Equal((4, "2026-02-18T10:00:00", "2026-02-18T10:09:00"), ((int)data["rows"]!, (string)data["start"]!, (string)data["end"]!));
        JsonNode tag = data["tags"]![0]!;
        Assert.Equal(("Druck [bar]", "bar", 3, 1), ((string)tag["name"]!, (string)tag["unit"]!, (int)tag["count"]!, (int)tag["missing"]!));
        Assert.Equal((1.5, 5.0, 3.0), ((double)tag["min"]!, (double)tag["max"]!, (double)tag["mean"]!));
        Assert.Equal(1, (int)tag["missing_as"]!["Bad"]!);
        Assert.Null(data["tags"]![1]!["mean"]);
        Assert.Equal("2026-02-18T10:02:00", (string)data["gaps"]![0]!["from"]!);
    }

    [Fact]
    public async Task The_table_tells_what_was_missing_and_skipped()
    {
        string output = (await place.Run("data", place.Write("week.csv", Week))).Succeeded().Output;
        Assert.All(["4 rows of 2 tags", "Bad (1)", "1 gap", "skipped: line 6"], words => Assert.Contains(words, output, StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_doubtful_file_is_refused_with_the_flag_that_settles_it()
    {
        string file = place.Write("day.csv", "time,p\n2/3/2026 10:00,1\n2/3/2026 11:00,2\n");
        (await place.Run("data", file)).Failed(2, "day.csv:2", "--dates month-first");
        JsonNode data = (await place.Run("data", file, "--dates", "month-first", "--zone", "+01:00", "--json")).Json;
        Assert.Equal("2026-02-03T09:00:00Z", (string)data["start"]!);
    }

    [Fact]
    public async Task Flags_give_what_the_file_lacks()
    {
        JsonNode data = (await place.Run(
            "data", place.Write("bare.txt", "1,250;7\n-1;8\n2,750;9\n"), "--header", "0", "--separator", ";", "--decimal", "comma", "--interval", "2 min",
            "--missing", "-1", "--unit", "column1=kPa", "--json")).Json;
        Assert.Equal((240.0, 2.0, "kPa"), ((double)data["end"]!, (double)data["tags"]![0]!["mean"]!, (string)data["tags"]![0]!["unit"]!));
    }

    [Theory]
    [InlineData("--dates", "american", "month-first")]
    [InlineData("--time", "Zeitt", "'Zeit'")]
    [InlineData("--unit", "Druk=bar", "'Druck [bar]'")]
    public async Task A_wrong_flag_is_refused(string flag, string value, string hint) =>
        (await place.Run("data", place.Write("week.csv", Week), flag, value)).Failed(2, flag, hint);

    [Fact]
    public async Task A_missing_file_is_refused() => (await place.Run("data", "absent.csv")).Failed(2, "absent.csv", "no such file");
}
