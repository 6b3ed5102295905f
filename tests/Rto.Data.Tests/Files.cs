using System.Text;
using CsCheck;
using Rto.Data.Series;
using Rto.Equations;

namespace Rto.Data.Tests;

/// <summary>Reads a test's content through a real file.</summary>
internal static class Files
{
    public static PlantRecord Read(string text, ReadOptions? options = null) => Read(Encoding.UTF8.GetBytes(text), options);

    public static PlantRecord Read(byte[] content, ReadOptions? options = null)
    {
        string path = Path.GetTempFileName();
        try
        {
            File.WriteAllBytes(path, content);
            return RecordReader.Read(path, options);
        }
        finally
        {
            File.Delete(path);
        }
    }

    public static InputException Refusal(string text, ReadOptions? options = null) => Assert.Throws<InputException>(() => Read(text, options));

    public static Tag Tag(this PlantRecord record, string name) => record.Find([name], new("test"));

    public static string[] Stamps(this PlantRecord record) => [.. record.Timeline.Times.Select(record.Clock.Describe)];

    public static Gen<T> OneOf<T>(params T[] choices) => Gen.Int[0, choices.Length - 1].Select(k => choices[k]);

    /// <summary>One tag, x, with a row each second.</summary>
    public static PlantRecord Signal(IEnumerable<double> values) =>
        Read("time_s,x\n" + string.Concat(values.Select((value, k) => FormattableString.Invariant($"{k},{value:R}\n"))));
}
