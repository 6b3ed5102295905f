using Rto.Cli.Printing;
using Serilog;
using Serilog.Events;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

/// <summary>A command either does its job or throws; <see cref="Failure"/> then says why.</summary>
internal abstract class RtoCommand<TSettings> : AsyncCommand<TSettings>
    where TSettings : CommonSettings
{
    /// <summary>The least level that is logged without <c>--verbose</c>; null for none.</summary>
    protected virtual LogEventLevel? QuietLevel(TSettings settings) => null;

    public sealed override Task<int> ExecuteAsync(CommandContext context, TSettings settings, CancellationToken cancellationToken) => Execute(settings, cancellationToken);

    public async Task<int> Execute(TSettings settings, CancellationToken cancel)
    {
        if ((settings.Verbose ? LogEventLevel.Information : QuietLevel(settings)) is { } level)
            Log.Logger = new LoggerConfiguration().MinimumLevel.Is(level).WriteTo.Console(new LogLine(settings.Verbose), standardErrorFromLevel: LogEventLevel.Verbose).CreateLogger();
        await Run(settings, cancel);
        return 0;
    }

    protected abstract Task Run(TSettings settings, CancellationToken cancel);
}

/// <summary>A command that never waits.</summary>
internal abstract class PlainCommand<TSettings> : RtoCommand<TSettings>
    where TSettings : CommonSettings
{
    protected sealed override Task Run(TSettings settings, CancellationToken cancel)
    {
        Do(settings, cancel);
        return Task.CompletedTask;
    }

    protected abstract void Do(TSettings settings, CancellationToken cancel);
}
