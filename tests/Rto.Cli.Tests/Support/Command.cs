using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Rto.Cli.Tests.Support;

/// <summary>How a command ended.</summary>
internal sealed record Ended(int Status, string Output, string Errors)
{
    public JsonNode Json => JsonNode.Parse(Succeeded().Output)!;

    public string[] Digests => [.. Json["runs"]!.AsArray().Select(run => (string)run!["digest"]!)];

    public Ended Succeeded()
    {
        Assert.True(Status == 0, $"The exit status is {Status}. {Errors}");
        return this;
    }

    /// <summary>It ended with this status and a message that holds all these, and showed no stack trace.</summary>
    public void Failed(int status, params string[] words)
    {
        Assert.True(Status == status, $"The exit status is {Status}. {Errors}");
        Assert.All(words, word => Assert.Contains(word, Errors, StringComparison.Ordinal));
        Assert.DoesNotContain("   at ", Output + Errors, StringComparison.Ordinal);
    }
}

/// <summary>A running process, whose output is kept.</summary>
internal sealed class Command : IDisposable
{
    /// <summary>Only so that a hang ends as a failure.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(Size.IsFull ? 20 : 4);

    private readonly Process process;
    private readonly List<string> output = [], errors = [];

    public Command(ProcessStartInfo start)
    {
        (start.RedirectStandardOutput, start.RedirectStandardError) = (true, true);
        process = Process.Start(start)!;
        process.OutputDataReceived += (_, line) => Keep(output, line.Data);
        process.ErrorDataReceived += (_, line) => Keep(errors, line.Data);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    public int Id => process.Id;

    public bool HasEnded => process.HasExited;

    public string[] Lines
    {
        get
        {
            lock (output)
                return [.. output, .. errors];
        }
    }

    public static async Task<Ended> Run(string program, params string[] arguments)
    {
        using Command command = new(new(program, arguments) { WorkingDirectory = Path.GetTempPath() });
        return await command.End();
    }

    public static async Task Signal(string name, int pid) => (await Run("sh", "-c", $"kill -{name} {pid}")).Succeeded();

    /// <summary>An orphan that nobody has reaped is dead too.</summary>
    public static async Task<bool> IsAlive(int pid) => File.Exists("/proc/self/stat")
        ? (await Run("cat", $"/proc/{pid}/stat")) is { Status: 0 } stat && !stat.Output.Contains(") Z ", StringComparison.Ordinal)
        : (await Run("sh", "-c", $"kill -0 {pid}")).Status == 0;

    /// <summary>Looks again and again at something that another process is to bring about.</summary>
    public static async Task Until(Func<Task<bool>> condition)
    {
        using CancellationTokenSource patience = new(Patience);
        using PeriodicTimer tick = new(TimeSpan.FromMilliseconds(50));
        while (!await condition())
            await tick.WaitForNextTickAsync(patience.Token);
    }

    /// <summary>Fails if this process ends first.</summary>
    public Task WhileRunningUntil(Func<bool> condition) => Until(async () =>
    {
        if (HasEnded && await End() is var ended && !condition())
            Assert.Fail($"The command ended early, with status {ended.Status}. {ended.Errors}");
        return condition();
    });

    public async Task<string> LineWith(string text)
    {
        string? Found() => Array.Find(Lines, line => line.Contains(text, StringComparison.Ordinal));
        await WhileRunningUntil(() => Found() is not null);
        return Found()!;
    }

    public async Task<Ended> End()
    {
        await process.WaitForExitAsync().WaitAsync(Patience);
        lock (output)
            return new(process.ExitCode, string.Join('\n', output), string.Join('\n', errors));
    }

    /// <summary>This process alone, as kill -9 does.</summary>
    public void Kill() => process.Kill();

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.Dispose();
    }

    private void Keep(List<string> lines, string? line)
    {
        lock (output)
            lines.AddRange(line is null ? [] : [line]);
    }
}

/// <summary>With RTO_FULL set, the tests of failures use a large plant and many repeats.</summary>
internal static class Size
{
    public static bool IsFull { get; } = !string.IsNullOrEmpty(Environment.GetEnvironmentVariable("RTO_FULL"));

    public static int Of(int quick, int full) => IsFull ? full : quick;
}
