using System.Reflection;
using System.Text;
using Rto.Equations;
using Rto.Units;
using Rto.Units.Documents;

namespace Rto.Studies.Reading;

/// <summary>Finds a study's files, on disk or among the shipped ones, and remembers each so that the study can be read again without them.</summary>
internal sealed class StudyFiles
{
    private const string Shipped = "shipped/";
    private const int MaxBytes = 64 << 20;

    private static readonly Assembly StudyAssembly = typeof(StudyFiles).Assembly;
    private static readonly Assembly UnitAssembly = typeof(Flowsheet).Assembly;

    private readonly Dictionary<string, string> files = [], references = [];
    private readonly bool mayOpenDisk = true;

    /// <summary>A path, else a shipped study's name, else a path without its <c>.yaml</c>.</summary>
    public StudyFiles(string study)
    {
        string resource = study.EndsWith(".yaml", StringComparison.Ordinal) ? study : study + ".yaml";
        Root = File.Exists(study) ? FromDisk(study) : FromAssembly(StudyAssembly, resource) ?? (File.Exists(resource) ? FromDisk(resource) : null)
            ?? throw new InputException(new(study), Directory.Exists(study) ? "this is a folder, not a study file."
                : $"there is no such file and no shipped study of that name. The shipped ones are: {string.Join(", ", ShippedStudies)}.");
    }

    /// <summary>A stored study. Its files are never looked for on disk: a journal must not make a node read its own.</summary>
    public StudyFiles(StudySource source) => (Root, files, references, mayOpenDisk) = (source.Root, new(source.Files), new(source.References), false);

    public static IEnumerable<string> ShippedStudies => Names(StudyAssembly);

    public string Root { get; }

    public string RootText => files[Root];

    public StudySource Source(ImmutableArray<string> changes) =>
        new(Root, files.ToImmutableSortedDictionary(StringComparer.Ordinal), references.ToImmutableSortedDictionary(StringComparer.Ordinal), changes);

    /// <summary>A path beside the referring file, else a shipped unit's name.</summary>
    public (string Name, string Text) Unit(TextEntry reference, string from)
    {
        string key = $"{from}\n{reference.Text}", path = reference.Text.Replace('\\', '/');
        if (!references.TryGetValue(key, out string? name))
        {
            string beside = Path.Combine(Path.GetDirectoryName(from) ?? "", path), stem = Path.GetFileNameWithoutExtension(path);
            bool onDisk = mayOpenDisk && (File.Exists(from) || Path.IsPathRooted(path));
            // A study flash.yaml that names the unit `flash` means the shipped unit, not itself.
            bool IsUnitFile(string file) => File.Exists(file) && Path.GetFullPath(file) != Path.GetFullPath(Root);
            name = references[key] = (onDisk && Array.Find([beside, beside + ".yaml", beside + ".yml"], IsUnitFile) is { } found ? FromDisk(found) : null)
                ?? (Path.GetDirectoryName(path) is "" or "units" ? FromAssembly(UnitAssembly, $"units/{stem}.yaml") : null)
                ?? throw new InputException(reference.At,
                    $"there is no unit file '{reference.Text}' beside {from}, and no shipped unit of that name.{Spelling.Hint(stem, Names(UnitAssembly))}");
        }
        return (name, files[name]);
    }

    private static IEnumerable<string> Names(Assembly assembly) => assembly.GetManifestResourceNames().Select(name => Path.GetFileNameWithoutExtension(name)).Order();

    /// <summary>A byte-order mark says which encoding it is. Else it is UTF-8 if it can be, UTF-16 if it has zeros, or Windows-1252.</summary>
    private static string Decode(byte[] bytes)
    {
        Encoding guess = Array.IndexOf(bytes, (byte)0) is >= 0 and int zero ? zero % 2 == 1 ? Encoding.Unicode : Encoding.BigEndianUnicode
            : System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
        using StreamReader reader = new(new MemoryStream(bytes), guess, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd();
    }

    private string FromDisk(string path)
    {
        string full = Path.GetFullPath(path), relative = Path.GetRelativePath(".", full);
        string name = Path.IsPathRooted(path) ? full : relative;
        try
        {
            files[name] = new FileInfo(path).Length <= MaxBytes
                ? Decode(File.ReadAllBytes(path))
                : throw new InputException(new(name), $"the file is larger than {MaxBytes >> 20} MB.");
            return name;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(new(name), $"the file cannot be read: {error.Message}");
        }
    }

    private string? FromAssembly(Assembly assembly, string resource)
    {
        if (assembly.GetManifestResourceStream(resource) is not { } stream)
            return null;
        using StreamReader reader = new(stream);
        files[Shipped + resource] = reader.ReadToEnd();
        return Shipped + resource;
    }
}
