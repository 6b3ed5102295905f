namespace Rto.Reports.Pages;

internal sealed record Chapter(string Heading, Html Body);

/// <summary>The shell of every report: one file with its own styles, which loads nothing and runs no script.</summary>
internal static class Page
{
    /// <summary>Chapters with an empty body are left out.</summary>
    public static void Write(TextWriter html, string title, string description, string facts, IEnumerable<Chapter> chapters)
    {
        using StreamReader styles = new(typeof(Page).Assembly.GetManifestResourceStream("page.css")!);
        Chapter[] shown = [.. chapters.Where(chapter => !chapter.Body.IsEmpty)];
        html.Write(Html.Of($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8"/>
            <meta name="viewport" content="width=device-width, initial-scale=1"/>
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'"/>
            <title>{title}</title>
            <style>{Html.Trusted(styles.ReadToEnd())}</style>
            </head>
            <body>
            <header><p class="facts">{facts}</p><h1>{title}</h1><p>{description}</p></header>
            <nav>{shown.Select(chapter => Html.Of($"<a href=\"#{Anchor(chapter)}\">{chapter.Heading}</a>"))}</nav>
            <main>

            """).ToString());
        foreach (Chapter chapter in shown)
            html.Write(Html.Of($"<section id=\"{Anchor(chapter)}\"><h2>{chapter.Heading}</h2>\n{chapter.Body}</section>\n").ToString());
        html.Write("</main>\n</body>\n</html>\n");
    }

    private static string Anchor(Chapter chapter) => chapter.Heading.ToLowerInvariant().Replace(' ', '-');
}
