using System.Globalization;

namespace Rto.Equations.Syntax;

internal enum TokenKind { Number, Word, Symbol, EndOfLine, End }

internal readonly record struct Token(TokenKind Kind, string Text, SourcePosition At, int Column, double Value = 0)
{
    public override string ToString() => Kind is TokenKind.EndOfLine or TokenKind.End ? "the end of the line" : $"'{Text}'";
}

/// <summary>Splits equation text into tokens. A line continues while a bracket is open.</summary>
internal static class Lexer
{
    private static readonly string[] Symbols =
        ["**", "<=", ">=", "==", "!=", "+", "-", "*", "/", "^", "<", ">", "=", "(", ")", "[", "]", ",", ":", "."];

    public static List<Token> Read(string text, SourcePosition start, bool oneLine)
    {
        List<Token> tokens = [];
        Stack<Token> open = [];
        SourcePosition at = start;
        int position = 0, lineStart = 0;
        while (position < text.Length)
        {
            char c = text[position];
            if (c == '\n')
            {
                if (!oneLine && open.Count == 0 && tokens is [.., { Kind: not TokenKind.EndOfLine }])
                    tokens.Add(new(TokenKind.EndOfLine, "", at, 0));
                at = at.Down(1);
                lineStart = ++position;
            }
            else if (c == '#')
            {
                position = text.IndexOf('\n', position) is >= 0 and int end ? end : text.Length;
            }
            else if (char.IsWhiteSpace(c))
            {
                position++;
            }
            else
            {
                tokens.Add(Next(text, ref position, at, position - lineStart));
                if (tokens[^1].Text is "(" or "[")
                    open.Push(tokens[^1]);
                else if (tokens[^1].Text is ")" or "]")
                    open.TryPop(out _);
            }
        }
        if (open.Count > 0)
            throw new InputException(open.Last().At, $"the bracket {open.Last()} on this line is never closed.");
        tokens.Add(new(TokenKind.End, "", tokens.Count > 0 ? tokens[^1].At : start, 0));
        return tokens;
    }

    private static Token Next(string text, ref int position, SourcePosition at, int column)
    {
        int first = position;
        char c = text[position];
        if (char.IsAsciiDigit(c) || (c == '.' && IsDigitAt(text, position + 1)))
            return Number(text, ref position, at, column);
        if (char.IsLetter(c) || c == '_')
        {
            while (position < text.Length && (char.IsLetterOrDigit(text[position]) || text[position] == '_'))
                position++;
            return new(TokenKind.Word, text[first..position], at, column);
        }
        if (Typeset(c) is { } plain)
        {
            position++;
            return new(TokenKind.Symbol, plain, at, column);
        }
        foreach (string symbol in Symbols)
        {
            if (!text.AsSpan(position).StartsWith(symbol))
                continue;
            position += symbol.Length;
            return new(TokenKind.Symbol, symbol, at, column);
        }
        throw new InputException(at, $"the character '{c}' (U+{(int)c:X4}) has no meaning in an expression.");
    }

    private static Token Number(string text, ref int position, SourcePosition at, int column)
    {
        int first = position;
        while (position < text.Length && (char.IsAsciiDigit(text[position]) || text[position] == '.'))
            position++;
        if (position + 1 < text.Length && text[position] is 'e' or 'E')
        {
            int digits = position + (text[position + 1] is '+' or '-' or '\u2212' ? 2 : 1);
            while (IsDigitAt(text, digits))
                position = ++digits;
        }
        string spelling = text[first..position].Replace('\u2212', '-');
        return double.TryParse(spelling, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? new(TokenKind.Number, spelling, at, column, value)
            : throw new InputException(at, $"'{spelling}' is not a number that can be used.");
    }

    private static bool IsDigitAt(string text, int position) => position < text.Length && char.IsAsciiDigit(text[position]);

    /// <summary>Signs that come along when an equation is pasted from a paper.</summary>
    private static string? Typeset(char c) => c switch
    {
        '\u2212' or '\u2013' => "-",
        '\u00D7' or '\u00B7' or '\u22C5' => "*",
        '\u2264' => "<=",
        '\u2265' => ">=",
        _ => null,
    };
}
