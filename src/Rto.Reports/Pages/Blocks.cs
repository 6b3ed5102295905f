namespace Rto.Reports.Pages;

/// <summary>A table's column. Numbers stand to the right.</summary>
internal sealed record Column(Html Heading, bool IsNumber)
{
    public static implicit operator Column(string heading) => new(heading, IsNumber: false);

    public static Column Number(Html heading) => new(heading, IsNumber: true);
}

/// <summary>What a chapter is built from. A block with nothing in it is empty, and takes no room.</summary>
internal static class Blocks
{
    public static Html Lead(string text) => Html.Of($"<p class=\"lead\">{text}</p>\n");

    public static Html Remark(string text) => Html.Of($"<p class=\"remark\">{text}</p>\n");

    public static Html Alarm(string text) => Html.Of($"<span class=\"alarm\">{text}</span>");

    /// <summary>A count that should be zero, and stands out if it is not.</summary>
    public static Html Faults(int count) => count > 0 ? Alarm(Words.Number(count)) : "0";

    public static Html Code(string text) => Html.Of($"<code>{text}</code>");

    public static Html Titled(Html heading, Html body) => body.IsEmpty ? default : Html.Of($"<h3>{heading}</h3>\n{body}");

    public static Html Folded(string summary, Html body) => body.IsEmpty ? default : Html.Of($"<details><summary>{summary}</summary>{body}</details>\n");

    /// <summary>Small charts, as many to a row as fit.</summary>
    public static Html Grid(IEnumerable<Html> figures) => Html.Join(figures) is { IsEmpty: false } all ? Html.Of($"<div class=\"grid\">{all}</div>\n") : default;

    public static Html Pair(Html left, Html right) => Html.Of($"<div class=\"pair\"><div>{left}</div><div>{right}</div></div>\n");

    /// <summary>Says that a list was cut, if it was.</summary>
    public static Html CutOff(int shown, int total, string what) =>
        total <= shown ? default : Remark($"Shown: {Words.Number(shown)} of {Words.Number(total)} {what}. The export (rto export) holds them all.");

    /// <summary>A table of text, as the terminal prints it: a heading that starts with '>' is that of numbers, and a column with no text is left out.</summary>
    public static Html Table((string[] Headings, IEnumerable<string[]> Rows) table, int mostRows = int.MaxValue)
    {
        string[][] rows = [.. table.Rows];
        int[] used = [.. Enumerable.Range(0, table.Headings.Length).Where(c => rows.Any(row => row[c] != ""))];
        Column[] columns = [.. used.Select(c => new Column(table.Headings[c].TrimStart('>'), table.Headings[c].StartsWith('>')))];
        return Html.Join(
            Table(columns, rows.Take(mostRows).Select(row => used.Select(c => (Html)row[c]).ToArray())),
            CutOff(mostRows, rows.Length, "rows"));
    }

    public static Html Table(IReadOnlyList<Column> columns, IEnumerable<Html[]> rows)
    {
        Html Cell(string tag, Html content, int k) => Html.Of($"<{tag}{Html.Trusted(columns[k].IsNumber ? " class=\"number\"" : "")}>{content}</{tag}>");
        Html body = Html.Join(rows.Select(row => Html.Of($"<tr>{row.Select((cell, k) => Cell("td", cell, k))}</tr>\n")));
        return body.IsEmpty ? default : Html.Of(
            $"<div class=\"scroll\"><table><thead><tr>{columns.Select((column, k) => Cell("th", column.Heading, k))}</tr></thead><tbody>\n{body}</tbody></table></div>\n");
    }
}
