using System.Globalization;
using System.Text.Json;
using CsCheck;
using Rto.Actors.Wire;

namespace Rto.Reports.Tests;

public sealed class ExportTests : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("rto-export").FullName;

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Fact]
    public void Numbers_read_back_to_the_same_bits() => Gen.Double.Where(x => !double.IsNaN(x)).Sample(
        x => Assert.Equal(BitConverter.DoubleToInt64Bits(x), BitConverter.DoubleToInt64Bits(double.Parse(Csv(["x"], [x])[1], CultureInfo.InvariantCulture))),
        seed: "0N0XIzNsQ0O2", iter: 500, threads: 1);

    [Fact]
    public void Missing_values_are_empty_and_infinities_are_numbers() =>
        Assert.Equal(",1E+999,-1E+999,0.1", Csv(["a", "b", "c", "d"], [double.NaN, double.PositiveInfinity, double.NegativeInfinity, 0.1])[1]);

    [Fact]
    public void Text_is_quoted_and_never_a_formula() =>
        Assert.Equal(["'=1+1,'+a,'-a,'@a,' =a,\"a,b\",\"say \"\"a\"\"\",x,x", ""], Csv(["=1+1", "+a", "-a", "@a", " =a", "a,b", "say \"a\"", "x", "x"]));

    [Fact]
    public void A_row_holds_what_was_so_at_its_time()
    {
        TestJob job = new();
        job.Optimize(0, sample: 2, decision: 5);
        job.Plants[0][0].Moves.Add(new Move { Sample = 2, Commands = { 5 } });
        job.Scores[0].Violations.Add(new ViolationRecord { Name = "capacity", Samples = { 2 }, Amounts = { 0.25 } });
        Dictionary<string, string> columns = Columns(job);
        Assert.Equal("0 0.5 1 1.5 2", columns["time"]);
        Assert.Equal("1 1 5 5 5", columns["decision:tank.q"]);
        Assert.Equal("_ _ 6 _ _", columns["advised:tank.q"]);
        Assert.Equal("_ 1 1 5 5", columns["command:tank.q"]);
        Assert.Equal("_ 1.5 2.5 3.5 4.5", columns["measured:tank.h"]);
        Assert.Equal("_ 1 2 3 4", columns["true:tank.h"]);
        Assert.Equal("_ 2.25 2.25 2.25 2.25", columns["estimate:tank.k"]);
        Assert.Equal("_ 0.125 0.125 0.125 0.125", columns["sd:tank.k"]);
        Assert.Equal("_ 0 0 1 1", columns["steady:tank"]);
        Assert.Equal("0 0 0.25 0 _", columns["violation:capacity"]);
        Assert.Contains("ropa.csv,ropa,estimate:tank.k,1/min,", File.ReadAllLines(Path.Combine(folder, "columns.csv")));
    }

    [Fact]
    public void A_delayed_reading_stands_at_the_time_it_was_taken()
    {
        TestJob job = new();
        job.Job.Groups[0].Delays[0] = 2;
        job.Plants[0][0].Readings[0] = job.Plants[0][0].Readings[1] = double.NaN;
        Assert.Equal("_ 3.5 4.5 _ _", Columns(job)["measured:tank.h"]);
    }

    [Fact]
    public void Thinned_scoring_spreads_its_loss_over_the_samples()
    {
        Dictionary<string, string> columns = Columns(new(samples: 5, scoreEvery: 3));
        Assert.Equal("8 _ _ 8 _ _", columns["objective"]);
        Assert.Equal("3 _ _ 3 _ _", columns["best:tank.q"]);
        Assert.Equal("0 1 2 3 4 5", columns["cumulative_loss"]);
    }

    [Fact]
    public void Strategy_names_give_distinct_files_inside_the_folder()
    {
        IReadOnlyList<string> files = Export.Write(new TestJob(strategies: ["../a", "a/b", "a:b", "A_B", "columns", "nul", "=x"]).History(), folder);
        Assert.Equal(
            ["columns.csv", "___a.csv", "a_b.csv", "a_b-2.csv", "A_B-3.csv", "columns-2.csv", "run_nul.csv", "_x.csv", "events.jsonl"], files.Select(Path.GetFileName));
        Assert.Equal(files.Order(), Directory.GetFiles(folder).Order());
        Assert.Contains("_x.csv,'=x,time,min,", File.ReadAllLines(files[0]));
    }

    [Fact]
    public void Every_event_is_one_line_of_valid_json()
    {
        TestJob job = new();
        job.Job.Description = "two\nlines";
        (job.Plants[1][0].Readings[0], job.Plants[1][0].Readings[1]) = (double.NaN, 0.1 + 0.2);
        JsonElement[] events = [.. File.ReadLines(Export.Write(job.History(), folder)[^1]).Select(line => JsonElement.Parse(line))];
        Assert.Equal(4 + (2 * 3), events.Length);
        Assert.Equal("two\nlines", events[0].GetProperty("fields").GetProperty("description").GetString());
        JsonElement plant = events.Single(stored => stored.GetProperty("stream").GetString() == "job.1.plant.0"), fields = plant.GetProperty("fields");
        Assert.Equal("plant-advanced/1", plant.GetProperty("kind").GetString());
        Assert.Equal((0, "NaN", 0.1 + 0.2), (fields.GetProperty("from").GetInt32(), fields.GetProperty("readings")[0].GetString(), fields.GetProperty("readings")[1].GetDouble()));
    }

    private static string[] Csv(string[] header, params double[][] rows)
    {
        using StringWriter text = new(CultureInfo.InvariantCulture);
        using (CsvTable table = new(text, header))
            Array.ForEach(rows, row => table.Row(row));
        return text.ToString().Split(Environment.NewLine);
    }

    /// <summary>The first run's columns by name, with _ for an empty cell.</summary>
    private Dictionary<string, string> Columns(TestJob job)
    {
        string[][] rows = [.. File.ReadLines(Export.Write(job.History(), folder)[1]).Select(line => line.Split(','))];
        return rows[0].Index().ToDictionary(name => name.Item, name => string.Join(' ', rows.Skip(1).Select(row => row[name.Index] == "" ? "_" : row[name.Index])));
    }
}
