using Spectre.Console;
using Spectre.Console.Rendering;

namespace Rto.Cli.Printing;

/// <summary>The console for the help. Asking the terminal what it can do takes time, so that waits until there is help to print.</summary>
internal sealed class LateConsole : IAnsiConsole
{
    public Profile Profile => AnsiConsole.Console.Profile;

    public IAnsiConsoleCursor Cursor => AnsiConsole.Console.Cursor;

    public IAnsiConsoleInput Input => AnsiConsole.Console.Input;

    public IExclusivityMode ExclusivityMode => AnsiConsole.Console.ExclusivityMode;

    public RenderPipeline Pipeline => AnsiConsole.Console.Pipeline;

    public void Clear(bool home) => AnsiConsole.Console.Clear(home);

    public void Write(IRenderable renderable) => AnsiConsole.Console.Write(renderable);

    public void WriteAnsi(Action<AnsiWriter> action) => AnsiConsole.Console.WriteAnsi(action);
}
