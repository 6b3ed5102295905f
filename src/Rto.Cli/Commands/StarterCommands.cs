using System.ComponentModel;
using System.Text.Json.Nodes;
using Rto.Cli.Printing;
using Rto.Equations;
using Rto.Reports;
using Rto.Studies;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

internal sealed class ListCommand : PlainCommand<CommonSettings>
{
    protected override void Do(CommonSettings settings, CancellationToken cancel)
    {
        if (settings.Json)
        {
            static JsonObject AsJson((string Name, string Description) item) => new() { ["name"] = item.Name, ["description"] = item.Description };
            Json.Print(new() { ["studies"] = Json.List(Starters.Studies, AsJson), ["units"] = Json.List(Starters.Units, AsJson) });
            return;
        }
        TextTable.Print(["study", "description"], Starters.Studies.Select(item => (string[])[item.Name, Words.Shorten(item.Description, 110)]));
        TextTable.Print(["unit", "description"], Starters.Units.Select(item => (string[])[item.Name, Words.Shorten(item.Description, 110)]));
    }
}

internal sealed class NewCommand : PlainCommand<NewCommand.Settings>
{
    protected override void Do(Settings settings, CancellationToken cancel)
    {
        string file = Path.GetExtension(settings.Name) is ".yaml" or ".yml" ? settings.Name : settings.Name + ".yaml";
        if (Path.GetFileNameWithoutExtension(file) is "")
            throw new InputException(new("NAME"), "give the study a name.");
        IReadOnlyList<string> written = Starters.Write(file, settings.From);
        WrittenFiles.Print(settings, written);
        if (!settings.Json)
            Console.Error.WriteLine($"Try: rto run \"{file}\"");
    }

    internal sealed class Settings : CommonSettings
    {
        [CommandArgument(0, "<NAME>")]
        [Description("The study goes in NAME.yaml, which must not exist.")]
        public string Name { get; init; } = "";

        [CommandOption("--from <STUDY>")]
        [Description("Start from a shipped study or a file, with copies of its unit files, and not from the tutorial's reactor.")]
        public string? From { get; init; }
    }
}

internal sealed class SchemaCommand : PlainCommand<SchemaCommand.Settings>
{
    protected override void Do(Settings settings, CancellationToken cancel) => Json.Print(Schema.Of(settings.Unit));

    internal sealed class Settings : CommonSettings
    {
        [CommandOption("--unit")]
        [Description("That of unit files, not of studies.")]
        public bool Unit { get; init; }
    }
}
