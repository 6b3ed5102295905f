using System.Text.Json;
using Json.Schema;
using YamlDotNet.Serialization;

namespace Rto.Studies.Tests;

public sealed class SchemaTests
{
    private static readonly JsonSchema StudySchema = JsonSchema.FromText(Schema.Of(unit: false).ToJsonString()), UnitSchema = JsonSchema.FromText(Schema.Of(unit: true).ToJsonString());

    [Fact]
    public void Every_shipped_study_and_unit_is_valid()
    {
        Assert.All(Starters.Studies, shipped => Assert.True(IsValid(StudySchema, Text(typeof(Study), shipped.Name)), shipped.Name));
        Assert.All(Starters.Units, shipped => Assert.True(IsValid(UnitSchema, Text(typeof(Units.Flowsheet), shipped.Name)), shipped.Name));
    }

    [Theory]
    [InlineData("time_unit:", "timeunit:")]
    [InlineData("noise:", "nois:")]
    [InlineData("method: ekf", "method: kalman")]
    [InlineData("drift:", "drif:")]
    [InlineData("subject_to:", "subject:")]
    [InlineData("duration:", "length:")]
    [InlineData("method: hold", "method: hold, period: 3")]
    public void What_the_reader_refuses_the_schema_refuses(string right, string wrong)
    {
        string text = Text(typeof(Study), "column-reactor").Replace(right, wrong, StringComparison.Ordinal);
        Assert.Throws<Equations.InputException>(() => Study.Load(StudySource.OfText(text)));
        Assert.False(IsValid(StudySchema, text));
    }

    private static string Text(Type owner, string name)
    {
        using StreamReader reader = new(owner.Assembly.GetManifestResourceStream($"{name}.yaml") ?? owner.Assembly.GetManifestResourceStream($"units/{name}.yaml")!);
        return reader.ReadToEnd();
    }

    private static bool IsValid(JsonSchema schema, string yaml) =>
        schema.Evaluate(JsonSerializer.SerializeToElement(new DeserializerBuilder().Build().Deserialize(new YamlDotNet.Core.MergingParser(new YamlDotNet.Core.Parser(new StringReader(yaml)))))).IsValid;
}
