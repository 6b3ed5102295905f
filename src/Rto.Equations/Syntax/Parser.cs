using Rto.Equations.Graphs;

namespace Rto.Equations.Syntax;

/// <summary>
/// Recursive descent over the equation language. From loosest to tightest:
/// <c>or</c>, <c>and</c>, <c>not</c>, comparisons, <c>+ -</c>, <c>* /</c>, unary minus, <c>^</c>.
/// </summary>
internal sealed class Parser
{
    private const int MaxDepth = 200;

    private readonly List<Token> tokens;
    private int position;
    private int depth;

    private Parser(string text, SourcePosition start, bool oneLine) => tokens = Lexer.Read(text, start, oneLine);

    private Token Current => tokens[position];

    public static bool IsKeyword(string word) => word is "and" or "or" or "not" or "for";

    public static Expr Expression(string text, SourcePosition at)
    {
        Parser parser = new(text, at, oneLine: true);
        Expr expression = parser.Or();
        if (parser.Current.Text == "=")
            throw new InputException(parser.Current.At, "'=' cannot stand in an expression. To compare, write '==', '<=' or '>='.");
        parser.ExpectEnd();
        return expression;
    }

    /// <summary>A name as it is declared or selected, such as <c>x[1:n]</c> or <c>column[2].Qv</c>.</summary>
    public static NameExpr Name(string text, SourcePosition at)
    {
        if (text.Length > 0 && (char.IsLetter(text[0]) || text[0] == '_') && !IsKeyword(text))
        {
            Parser parser = new(text, at, oneLine: true);
            NameExpr name = parser.Name();
            if (parser.Current.Kind == TokenKind.End)
                return name;
        }
        throw new InputException(at, IsKeyword(text) ? $"'{text}' is a word of the equation language. Choose another name."
            : $"'{text}' is not a valid name. Use letters, digits and '_', starting with a letter.");
    }

    public static ImmutableArray<Statement> Statements(string text, SourcePosition start)
    {
        Parser parser = new(text, start, oneLine: false);
        ImmutableArray<Statement>.Builder statements = ImmutableArray.CreateBuilder<Statement>();
        while (parser.Current.Kind != TokenKind.End)
            parser.Line([], statements);
        return statements.ToImmutable();
    }

    private void Line(ImmutableArray<Loop> loops, ImmutableArray<Statement>.Builder statements)
    {
        Token first = Current;
        if (loops.Length > MaxDepth)
            throw new InputException(first.At, $"'for' lines nest more than {MaxDepth} deep.");
        while (Take("for"))
        {
            loops = loops.Add(LoopHead());
            Expect(":", "after the range of a 'for' line");
            if (Current.Kind != TokenKind.EndOfLine)
                continue;
            if (tokens[++position].Column <= first.Column)
                throw new InputException(first.At, "this 'for' has no equation. Put one after the colon, or indent the lines below.");
            while (Current.Kind != TokenKind.End && Current.Column > first.Column)
                Line(loops, statements);
            return;
        }
        Expr left = Additive();
        Expect("=", "in an equation");
        statements.Add(new(loops, left, Or(), first.At));
        ExpectEnd();
    }

    private Loop LoopHead()
    {
        string index = Word("a name for the loop's index");
        Expect("in", "after the loop's index");
        Expr from = Additive();
        Expect(":", "in a range such as 1:n");
        return new(index, new(from, Additive(), from.At));
    }

    private Expr Or() => Chain(And, "or", Op.Or);

    private Expr And() => Chain(Not, "and", Op.And);

    private Expr Not() => Current is var token && Take("not") ? new UnaryExpr(Op.Not, Nested(Not), token.At) : Comparison();

    private Expr Comparison()
    {
        Expr left = Additive();
        List<Expr> tests = [];
        while (Current.Text is "<" or "<=" or ">" or ">=" or "==" or "!=")
        {
            string sign = tokens[position++].Text;
            Expr right = Additive();
            Op op = sign switch { "<" or ">" => Op.Less, "<=" or ">=" => Op.LessOrEqual, "==" => Op.Equal, _ => Op.Unequal };
            tests.Add(sign[0] == '>' ? new BinaryExpr(op, right, left, left.At) : new BinaryExpr(op, left, right, left.At));
            left = right;
        }
        return tests.Count switch
        {
            0 => left,
            1 => tests[0],
            _ => new ChainExpr(tests[0], [.. tests.Skip(1).Select(test => (Op.And, test))], tests[0].At),
        };
    }

    private Expr Additive() => Chain(Product, "+", Op.Add, "-", Op.Subtract);

    private Expr Product() => Chain(Signed, "*", Op.Multiply, "/", Op.Divide);

    private Expr Signed()
    {
        SourcePosition at = Current.At;
        if (Take("-"))
            return new UnaryExpr(Op.Negate, Nested(Signed), at);
        if (Take("+"))
            return Nested(Signed);
        Expr value = Atom();
        return Take("^") || Take("**") ? new BinaryExpr(Op.Power, value, Nested(Signed), at) : value;
    }

    private Expr Atom()
    {
        Token token = Current;
        if (token.Kind == TokenKind.Number)
            return new NumberExpr(tokens[position++].Value, token.At);
        if (Take("("))
        {
            Expr inner = Nested(Or);
            Expect(")", "to close the bracket");
            return inner;
        }
        if (token.Kind != TokenKind.Word || IsKeyword(token.Text))
        {
            string advice = token.Kind == TokenKind.EndOfLine ? " A line continues only while a bracket is open." : "";
            throw new InputException(token.At, $"expected a number, a name or '(', but found {token}.{advice}");
        }
        return tokens[position + 1].Text == "(" ? Call() : Name();
    }

    private Expr Call()
    {
        Token function = Current;
        position += 2;
        Expr first = Nested(Or);
        ImmutableArray<Loop> loops = [];
        while (function.Text == "sum" && loops.Length < MaxDepth && Take("for"))
            loops = loops.Add(Nested(LoopHead));
        List<Expr> arguments = [first];
        while (loops.IsEmpty && Take(","))
            arguments.Add(Current.Text == "[" && Tables.Functions.Contains(function.Text) ? List() : Nested(Or));
        Expect(")", $"to close '{function.Text}('");
        return loops.IsEmpty ? new CallExpr(function.Text, [.. arguments], function.At) : new SumExpr(first, loops, function.At);
    }

    private ListExpr List()
    {
        SourcePosition at = tokens[position++].At;
        List<Expr> items = [Nested(Or)];
        while (Take(","))
            items.Add(Nested(Or));
        Expect("]", "to close the list");
        return new([.. items], at);
    }

    private NameExpr Name()
    {
        SourcePosition at = Current.At;
        List<Segment> segments = [];
        do
        {
            string word = Word("a name");
            List<Expr> indices = [];
            if (Take("["))
            {
                do
                {
                    Expr index = Nested(Or);
                    indices.Add(Take(":") ? new RangeExpr(index, Nested(Or), at) : index);
                }
                while (Take(","));
                Expect("]", "to close the index");
            }
            segments.Add(new(word, [.. indices]));
        }
        while (Take("."));
        return new([.. segments], at);
    }

    private Expr Chain(Func<Expr> operand, string sign, Op op, string? otherSign = null, Op otherOp = default)
    {
        Expr first = operand();
        List<(Op, Expr)>? rest = null;
        while (Current.Text == sign || Current.Text == otherSign)
            (rest ??= []).Add((tokens[position++].Text == sign ? op : otherOp, operand()));
        return rest is null ? first : new ChainExpr(first, [.. rest], first.At);
    }

    private T Nested<T>(Func<T> parse)
    {
        if (++depth > MaxDepth)
            throw new InputException(Current.At, $"the expression nests more than {MaxDepth} deep. Name some of its parts on lines of their own.");
        T result = StackGuard.HasRoom ? parse() : StackGuard.OnFreshStack(parse);
        depth--;
        return result;
    }

    private string Word(string what) => Current.Kind == TokenKind.Word && !IsKeyword(Current.Text)
        ? tokens[position++].Text
        : throw new InputException(Current.At, $"expected {what}, but found {Current}.");

    private bool Take(string text)
    {
        if (Current.Text != text)
            return false;
        position++;
        return true;
    }

    private void Expect(string text, string why)
    {
        if (!Take(text))
            throw new InputException(Current.At, $"expected '{text}' {why}, but found {Current}.");
    }

    private void ExpectEnd()
    {
        if (Current.Kind == TokenKind.EndOfLine)
            position++;
        else if (Current.Text == ",")
            throw new InputException(Current.At, "unexpected ','. Write decimals with a point, as in 0.5.");
        else if (Current.Kind != TokenKind.End)
            throw new InputException(Current.At, $"unexpected {Current}. Is an operator such as '*' missing before it?");
    }
}
