using System.Globalization;
using Rto.Equations;
using Rto.Units;
using Rto.Units.Definitions;

namespace Rto.Studies.Writing;

/// <summary>
/// Writes a study again with other values in its sections' <c>set</c>. All else in its text stays, and no unit file is touched.
/// </summary>
internal static class StudyWriter
{
    /// <exception cref="InputException">There is a file at that path, and it is not the study itself.</exception>
    public static void RequireWritable(Study study, string file)
    {
        if (file is "" || Directory.Exists(file) || (File.Exists(file) && Path.GetFullPath(file) != Path.GetFullPath(study.Source.Root)))
            throw new InputException(new($"--write {file}"), "name a new file, or the study's own. No other file is overwritten.");
    }

    /// <summary>
    /// The values are by slot. Those that <c>--set</c> flags gave to constants and variables are written too.
    /// The file appears only once it has been read back and found to differ in those values alone.
    /// </summary>
    /// <returns>The flags that the file does not hold.</returns>
    public static string[] Write(Study study, IEnumerable<KeyValuePair<int, double>> values, string file)
    {
        RequireWritable(study, file);
        Flowsheet model = study.Model;
        static string NameIn(string flag) => flag.Split('=')[0].Trim();
        int? SlotOf(string flag) => !flag.Contains('{') && model.SlotOf(NameIn(flag)) is { } slot && !model.IsSetPoint(slot)
            && (model.IsFree(slot) || model.VariableAt(slot).Kind == VariableKind.Constant) ? slot : null;
        OrderedDictionary<int, double> written = [];
        foreach (int slot in study.Source.Changes.Select(SlotOf).OfType<int>())
            written[slot] = model.Values[slot];
        foreach ((int slot, double value) in values)
            written[slot] = double.Parse(value.ToString("G10", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

        string target = Path.GetFullPath(file), folder = Path.GetDirectoryName(target)!,
        draft = Path.Combine(folder, $"{Path.GetRandomFileName()}.part");
        YamlText text = new(study.Source.Files[study.Source.Root].TrimStart('\uFEFF'));
        string[] left = [.. study.Source.Changes.Where(flag => SlotOf(flag) is null && !PutConstant(text, flag))];
        bool isPut = written.Keys.All(slot => Put(text, model, slot, written));
        Relocate(text, study.Source, folder);
        Directory.CreateDirectory(folder);
        try
        {
            File.WriteAllText(draft, text.Text);
            // A flag that gives a written variable a first guess or bounds would hide what the file says of it.
            HashSet<string> stems = [.. written.Keys.Select(slot => NameIndex<int>.StemOf(model.NameOf(slot)))];
            string[] flags = [.. left.Where(flag =>
                !stems.Any(stem => $"{NameIndex<int>.StemOf(NameIn(flag))}.".StartsWith($"{stem}.", StringComparison.Ordinal)))];
            if (!isPut || !Agrees(study, draft, flags, written))
            {
                throw new InputException(new($"--write {file}"),
                    "the values cannot be written without changing others, as where sections share text by a YAML alias. " +
                    $"Nothing was written. These flags give them: {string.Join(' ', written.Select(v => $"--set \"{model.NameOf(v.Key)}={Number(v.Value)}\""))}");
            }
            if (File.Exists(target))
                File.WriteAllText(target, text.Text);
            else
                File.Move(draft, target);
        }
        finally
        {
            File.Delete(draft);
        }
        return left;
    }

    private static string Number(double value) => value.ToString("R", CultureInfo.InvariantCulture).Replace('E', 'e');

    private static bool PutConstant(YamlText text, string flag) =>
        flag.Split('=', 2, StringSplitOptions.TrimEntries) is [var name, var value]
        && text.Keys("constants").Contains(name) && double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out _)
        && PutValue(text, ["constants", name], value);

    /// <summary>A variable's bounds and other attributes stay.</summary>
    private static bool PutValue(YamlText text, string[] path, string value) =>
        text.Put(text.Keys(path).Any() ? [.. path, "value"] : path, value);

    /// <summary>The sections of an array share their <c>set</c>, so they get a list with a value for each.</summary>
    private static bool Put(YamlText text, Flowsheet model, int slot, OrderedDictionary<int, double> written)
    {
        (Section section, Variable variable) = (model.SectionOf(slot), model.VariableAt(slot));
        string stem = NameIndex<int>.StemOf(section.Name);
        string Value(Section of) =>
            Number(model.SlotOf($"{of.Name}.{variable.Name}") is { } own ? written.GetValueOrDefault(own, model.Values[own]) : 0);
        string value = section.Index is null ? Value(section)
            : $"[{string.Join(", ", model.Sections.Where(other => NameIndex<int>.StemOf(other.Name) == stem).Select(Value))}]";
        if (text.Keys("sections").FirstOrDefault(key => key.Split('[')[0].Trim() == stem) is not { } name)
            return false;
        string[] path = ["sections", name, "set", variable.Name], nested = [.. path[..^1], .. variable.Name.Split('.')];
        return PutValue(text, text.Keys(nested[..^1]).Contains(nested[^1]) ? nested : path, value);
    }

    /// <summary>A unit's path is beside the study, so it changes with the study's folder.</summary>
    private static void Relocate(YamlText text, StudySource source, string folder)
    {
        if (!File.Exists(source.Root) || Path.GetDirectoryName(Path.GetFullPath(source.Root)) == folder)
            return;
        text.ReplaceAll((path, reference) => path is [.., "unit"] or ["plant", "units", _] && !Path.IsPathRooted(reference)
            && source.References.GetValueOrDefault($"{source.Root}\n{reference}") is { } unit && File.Exists(unit)
                ? Path.GetRelativePath(folder, unit).Replace('\\', '/') : null);
    }

    private static bool Agrees(Study study, string draft, string[] flags, OrderedDictionary<int, double> written)
    {
        Flowsheet now;
        try
        {
            now = Study.Load(draft, flags).Model;
        }
        catch (InputException)
        {
            return false;
        }
        Flowsheet was = study.Model;
        bool hasFlags = !study.Source.Changes.IsEmpty;
        // What a controller sets at the start follows from the parameters.
        HashSet<int> following = [.. was.Loops.Values.SelectMany(loop => new[] { loop.Manipulated, loop.SetPoint })];
        return now.Values.Length == was.Values.Length
            && Enumerable.Range(1, was.Values.Length - 1).All(slot => following.Contains(slot) || (
            written.TryGetValue(slot, out double value)
                ? now.Values[slot] == value && (hasFlags || (now.Lower[slot], now.Upper[slot]) == (was.Lower[slot], was.Upper[slot]))
                : now.Values[slot].Equals(was.Values[slot])));
    }
}
