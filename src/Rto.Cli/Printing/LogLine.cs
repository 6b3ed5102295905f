using System.Globalization;
using Serilog.Events;
using Serilog.Formatting;

namespace Rto.Cli.Printing;

/// <summary>One line for each log event. Stack traces, which Akka also puts into its messages, show only under <c>--verbose</c>.</summary>
internal sealed class LogLine(bool verbose) : ITextFormatter
{
    public void Format(LogEvent logEvent, TextWriter output)
    {
        using StringWriter message = new();
        new Serilog.Formatting.Display.MessageTemplateTextFormatter("{Message:lj}{NewLine}{Exception}", CultureInfo.InvariantCulture).Format(logEvent, message);
        string text = Secrets.Hide(message.ToString().TrimEnd());
        output.WriteLine($"{logEvent.Timestamp:HH:mm:ss.fff} {logEvent.Level}: {(verbose ? text : text.Split('\n')[0])}");
    }
}
