using System.Reflection;
using System.Text.Json;
using System.Text.RegularExpressions;
using Rto.Equations;
using Rto.Studies.Reading;
using Rto.Units;

namespace Rto.Studies;

/// <summary>The shipped studies and units, and new studies made from them.</summary>
internal static partial class Starters
{
    private const string Template = "template", SchemaFile = "rto.schema.json", SchemaLine = "# yaml-language-server: $schema=";

    public static IEnumerable<(string Name, string Description)> Studies => Describe(typeof(Starters).Assembly);

    public static IEnumerable<(string Name, string Description)> Units => Describe(typeof(Flowsheet).Assembly);

    /// <summary>Writes a copy of a study under a new name, with the unit files that it names by a relative path and a schema for editors. Nothing is overwritten.</summary>
    /// <returns>The files written.</returns>
    public static IReadOnlyList<string> Write(string file, string? from)
    {
        OrderedDictionary<string, string> copies = [];
        if (from is null)
        {
            copies[file] = Text(typeof(Starters).Assembly, Template);
        }
        else
        {
            StudySource source = Study.Load(from).Source;
            Collect(source, source.Root, file, copies);
        }
        string name = Path.GetFileNameWithoutExtension(file);
        copies[file] = NameLine().Replace(copies[file], _ => $"name: {(name.All(c => char.IsLetterOrDigit(c) || c is '-' or '_') && char.IsLetter(name[0]) ? name : JsonSerializer.Serialize(name))}", 1);
        string schema = Path.Combine(Path.GetDirectoryName(file) ?? "", SchemaFile);
        if (!Path.Exists(schema))
            copies[schema] = Schema.Of(unit: false).ToJsonString(new() { WriteIndented = true }) + "\n";
        if (!copies[file].StartsWith(SchemaLine, StringComparison.Ordinal))
            copies[file] = $"{SchemaLine}{SchemaFile}\n{copies[file]}";
        // A unit file that is there already, and the same, can be shared.
        string[] needed = [.. copies.Keys.Where(path => path == file || !File.Exists(path) || File.ReadAllText(path) != copies[path])];
        foreach (string taken in needed.Where(Path.Exists))
            throw new InputException(new(taken), "this exists already, and is never overwritten. Choose another name or folder.");
        foreach (string path in needed)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            using StreamWriter writer = new(new FileStream(path, FileMode.CreateNew));
            writer.Write(copies[path]);
        }
        return needed;
    }

    private static void Collect(StudySource source, string original, string copy, OrderedDictionary<string, string> copies)
    {
        if (!copies.TryAdd(copy, source.Files[original]))
            return;
        foreach ((string key, string target) in source.References.Where(reference => reference.Key.StartsWith($"{original}\n", StringComparison.Ordinal)))
        {
            string path = key[(original.Length + 1)..].Replace('\\', '/');
            bool isShippedByName = !File.Exists(target) && Path.GetDirectoryName(path) is "";
            if (Path.IsPathRooted(path) || isShippedByName)
                continue;
            string beside = Path.GetRelativePath(".", Path.Combine(Path.GetDirectoryName(copy) ?? "", Path.HasExtension(path) ? path : path + Path.GetExtension(target)));
            if (path.Split('/').Contains("..") && !File.Exists(beside))
                throw new InputException(new(original), $"its unit '{path}' lies outside its folder. Put the new study in the same folder as this one.");
            Collect(source, target, beside, copies);
        }
    }

    private static IEnumerable<(string, string)> Describe(Assembly assembly) =>
        from resource in assembly.GetManifestResourceNames().Order(StringComparer.Ordinal)
        where resource.EndsWith(".yaml", StringComparison.Ordinal)
        select (Path.GetFileNameWithoutExtension(resource), Yaml.ReadFile(Text(assembly, resource), resource).AsMap("a file").Prose("description") ?? "");

    private static string Text(Assembly assembly, string resource)
    {
        using StreamReader reader = new(assembly.GetManifestResourceStream(resource)!);
        return reader.ReadToEnd();
    }

    [GeneratedRegex(@"^name:[^\r\n]*", RegexOptions.Multiline)]
    private static partial Regex NameLine();
}
