using System.Text.RegularExpressions;
using Rto.Cli.Tests.Support;

namespace Rto.Cli.Tests;

public sealed partial class DocsTests : IDisposable
{
    private const string FromCheckout = "dotnet run --project src/Rto.Cli -c Release -- ";

    private readonly Workplace place = new();

    public void Dispose() => place.Dispose();

    [Theory]
    [InlineData("README.md")]
    [InlineData("docs/tutorial.md")]
    public async Task Every_command_on_the_page_works(string page)
    {
        string[] commands = [.. File.ReadLines(Path.Combine(Workplace.Repository, page)).Select(line => line.Replace(FromCheckout, "rto ", StringComparison.Ordinal)).Where(line => line.StartsWith("rto ", StringComparison.Ordinal))];
        Assert.NotEmpty(commands);
        foreach (string command in commands)
            (await place.Run(Word().Matches(command).Skip(1).Select(word => word.Value.Trim('"')))).Succeeded();
    }

    [Fact]
    public void Every_link_between_pages_leads_somewhere() => Assert.Empty(
        from page in Directory.GetFiles(Path.Combine(Workplace.Repository, "docs"), "*.md", SearchOption.AllDirectories).Append(Path.Combine(Workplace.Repository, "README.md"))
        from link in Link().Matches(File.ReadAllText(page))
        let target = link.Groups["file"].Value is "" ? page : Path.Combine(Path.GetDirectoryName(page)!, link.Groups["file"].Value)
        where !Path.Exists(target) || (link.Groups["anchor"].Success && !File.ReadLines(target).Where(line => line.StartsWith('#')).Select(Anchor).Contains(link.Groups["anchor"].Value))
        select $"{Path.GetFileName(page)}: {link.Value}");

    private static string Anchor(string heading) => string.Concat(heading.TrimStart('#', ' ').ToLowerInvariant().Replace(' ', '-').Where(c => char.IsLetterOrDigit(c) || c is '-' or '_'));

    [GeneratedRegex("\"[^\"]*\"|\\S+")]
    private static partial Regex Word();

    [GeneratedRegex(@"(?<=\[[^\[\]`]+)\]\((?!https?:)(?<file>[\w./-]*)(#(?<anchor>[\w-]+))?\)")]
    private static partial Regex Link();
}
