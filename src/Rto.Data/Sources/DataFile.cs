using System.IO.Compression;
using System.Text;

namespace Rto.Data.Sources;

/// <summary>Opens a file as rows. Its kind is told by its content, not by its name.</summary>
internal static class DataFile
{
    private const int HeadBytes = 1 << 16;

    static DataFile() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>The rows, streamed. A row is valid until the next is asked for.</summary>
    public static IEnumerable<Row> Rows(Reading reading)
    {
        if (!File.Exists(reading.File))
            throw reading.Refuse(Directory.Exists(reading.File) ? "this is a folder. Name a file in it." : "there is no such file.");
        byte[] head = Head(reading.File);
        return head switch
        {
            [] => throw reading.Refuse("the file is empty."),
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 0x20, ..] => Guarded(ParquetRows.Read(reading), reading, "Parquet file"),
            [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] => Guarded(WorkbookRows.Read(reading), reading, "workbook"),
            _ => TextRows(reading, head),
        };
    }

    /// <summary>Shared for writing, since a logger or a spreadsheet may have the file open.</summary>
    public static FileStream Open(string path) => new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 1 << 16, FileOptions.SequentialScan);

    private static Stream Unpacked(string path)
    {
        FileStream file = Open(path);
        if (!file.CanSeek)
        {
            file.Dispose();
            throw new IOException("it is a pipe. Save it as a file first.");
        }
        bool isPacked = file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
        file.Position = 0;
        return isPacked ? new GZipStream(file, CompressionMode.Decompress) : file;
    }

    private static byte[] Head(string path)
    {
        using Stream stream = Unpacked(path);
        byte[] head = new byte[HeadBytes];
        return head[..stream.ReadAtLeast(head, HeadBytes, throwOnEndOfStream: false)];
    }

    private static IEnumerable<Row> TextRows(Reading reading, byte[] head)
    {
        Encoding encoding = reading.Options.Encoding is { } name ? Named(name, reading) : Unmarked(head);
        using var start = new StreamReader(new MemoryStream(head), Encoding.GetEncoding(encoding.CodePage), detectEncodingFromByteOrderMarks: true);
        string text = start.ReadToEnd();
        if (text.AsSpan(0, Math.Min(text.Length, 512)).TrimEnd('\0').ContainsAnyInRange('\0', '\b'))
            throw reading.Refuse("this is not text, a workbook or a Parquet file. If it is text, give its --encoding.");
        using var reader = new StreamReader(Unpacked(reading.File), encoding, detectEncodingFromByteOrderMarks: true, 1 << 16);
        bool isLabView = text.StartsWith("LabVIEW Measurement", StringComparison.Ordinal);
        IEnumerable<Row> rows = DelimitedRow.Read(reader, isLabView ? LabViewRows.Dialect(text) : Dialect.Of(text, reading.Options.Separator), reading);
        foreach (Row row in isLabView ? LabViewRows.Read(rows, reading) : rows)
            yield return row;
    }

    /// <summary>UTF-16 shows in its zero bytes. All else is tried as UTF-8, which fails on the bytes of a code page.</summary>
    private static Encoding Unmarked(byte[] head)
    {
        int Zeros(int parity) => head.Take(512).Where((b, i) => b == 0 && i % 2 == parity).Count();
        int many = Math.Min(head.Length, 512) / 4;
        return Zeros(1) > many && Zeros(0) < many ? Encoding.Unicode
            : Zeros(0) > many && Zeros(1) < many ? Encoding.BigEndianUnicode
            : new UTF8Encoding(false, throwOnInvalidBytes: !IsSurelyUtf8(head));
    }

    /// <summary>A code page all but never yields valid sequences, so among many of those a stray byte is only a blemish.</summary>
    private static bool IsSurelyUtf8(byte[] head) =>
        Encoding.UTF8.GetString(head) is var text && text.Count(c => c > 0x7F) > 3 * text.Count(c => c == '\uFFFD');

    private static Encoding Named(string name, Reading reading)
    {
        try
        {
            return int.TryParse(name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name, out int page)
                ? Encoding.GetEncoding(page)
                : Encoding.GetEncoding(name);
        }
        catch (Exception e) when (e is ArgumentException or NotSupportedException)
        {
            throw reading.Refuse($"--encoding {Reading.Quote(name)} is unknown. Examples: utf-8, utf-16, windows-1251, shift_jis.");
        }
    }

    /// <summary>The libraries meet a damaged file with exceptions of every type.</summary>
    private static IEnumerable<Row> Guarded(IEnumerable<Row> rows, Reading reading, string kind)
    {
        using IEnumerator<Row> source = rows.GetEnumerator();
        while (true)
        {
            try
            {
                if (!source.MoveNext())
                    break;
            }
            catch (Exception e) when (e is not (Equations.InputException or OutOfMemoryException))
            {
                throw reading.Refuse($"cannot be read as a {kind} ({e.Message.TrimEnd('.')}). Export it again, or as CSV.");
            }
            yield return source.Current;
        }
    }
}
