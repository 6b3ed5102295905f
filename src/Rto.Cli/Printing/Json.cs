using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Rto.Cli.Printing;

/// <summary>The one object that a command prints under <c>--json</c>.</summary>
internal static class Json
{
    /// <summary>JSON has no NaN or infinity, so those are null.</summary>
    public static JsonNode? Number(double? value) => value is { } x && double.IsFinite(x) ? JsonValue.Create(x) : null;

    public static JsonObject Map<T>(IEnumerable<KeyValuePair<string, T>> pairs, Func<T, JsonNode?> convert) =>
        new(pairs.Select(pair => KeyValuePair.Create(pair.Key, convert(pair.Value))));

    public static JsonObject Numbers(IEnumerable<KeyValuePair<string, double>> pairs) => Map(pairs, value => Number(value));

    public static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> convert) => [.. items.Select(convert)];

    public static void Print(JsonObject result)
    {
        using Stream output = Console.OpenStandardOutput();
        using (Utf8JsonWriter writer = new(output, new() { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
            result.WriteTo(writer);
        output.WriteByte((byte)'\n');
    }
}
