using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Rto.Reports.Pages;

/// <summary>A piece of a page. A string becomes one only by being escaped, so a user's text cannot turn into markup by oversight.</summary>
internal readonly struct Html
{
    private readonly string? markup;

    private Html(string markup) => this.markup = markup;

    public bool IsEmpty => string.IsNullOrEmpty(markup);

    public static implicit operator Html(string text) => new(Printable(text)
        .Replace("&", "&amp;", StringComparison.Ordinal).Replace("<", "&lt;", StringComparison.Ordinal).Replace(">", "&gt;", StringComparison.Ordinal)
        .Replace("\"", "&quot;", StringComparison.Ordinal).Replace("'", "&#39;", StringComparison.Ordinal));

    /// <summary>The literal parts are markup. Strings in the holes are escaped.</summary>
    public static Html Of(Template template) => new(template.ToString());

    /// <summary>Markup that holds no user's text, or that an XML writer has escaped.</summary>
    public static Html Trusted(string markup) => new(markup);

    public static Html Join(params IEnumerable<Html> pieces) => new(string.Concat(pieces.Select(piece => piece.markup)));

    /// <summary>Replaces the characters that XML and UTF-8 cannot hold: control codes and halves of surrogate pairs.</summary>
    public static string Printable(string text) => !text.AsSpan().ContainsAnyExceptInRange(' ', '~') ? text : string.Concat(
        text.EnumerateRunes().Select(c => c.Value is (< ' ' and not ('\t' or '\n' or '\r')) or 0xFFFE or 0xFFFF ? Rune.ReplacementChar : c));

    public override string ToString() => markup ?? "";

    [InterpolatedStringHandler]
    internal readonly struct Template(int literalLength, int formattedCount)
    {
        private readonly StringBuilder built = new(literalLength + (16 * formattedCount));

        public void AppendLiteral(string markup) => built.Append(markup);

        public void AppendFormatted(Html piece) => built.Append(piece.markup);

        public void AppendFormatted(IEnumerable<Html> pieces) => AppendFormatted(Join(pieces));

        /// <summary>A number in a hole is a coordinate. <see cref="Words"/> writes those that are to be read.</summary>
        public void AppendFormatted(double pixels) => built.Append(pixels.ToString("0.#", CultureInfo.InvariantCulture));

        public override string ToString() => built.ToString();
    }
}
