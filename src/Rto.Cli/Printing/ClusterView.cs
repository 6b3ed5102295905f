using System.Text.Json.Nodes;
using Rto.Actors.Wire;
using Rto.Reports;

namespace Rto.Cli.Printing;

/// <summary>A cluster's members and runs. A section is behind by the samples that lie between it and the run's furthest.</summary>
internal static class ClusterView
{
    private const int SectionsShown = 20;

    public static JsonObject AsJson(NodeStatus member, IEnumerable<JobStatus> jobs) =>
        new() { ["address"] = member.Address, ["pid"] = member.Pid == 0 ? null : member.Pid, ["sections"] = Hosted(member, jobs) };

    public static JsonObject AsJson(Overview cluster) => new()
    {
        ["nodes"] = Json.List(cluster.Members, member =>
        {
            JsonObject node = AsJson(member, cluster.Jobs);
            (node["state"], node["coordinator"]) = (member.State, member.Coordinates);
            return node;
        }),
        ["runs"] = Json.List(Runs(cluster), entry => new JsonObject
        {
            ["run"] = entry.Job.Job,
            ["study"] = entry.Job.Study,
            ["strategy"] = entry.Run.Strategy,
            ["reached"] = entry.Run.Reached,
            ["of"] = entry.Job.Samples,
            ["sections"] = Json.List(Lags(entry.Run), lag => new JsonObject { ["section"] = lag.Section.Section, ["node"] = lag.Section.Node, ["behind"] = lag.Behind }),
        }),
    };

    public static void Print(Overview cluster)
    {
        TextTable.Print(
            ["node", "state", ">pid", ">sections", "role"],
            cluster.Members.Select(m => (string[])[m.Address, m.State, m.Pid == 0 ? Words.None : $"{m.Pid}", $"{Hosted(m, cluster.Jobs)}", m.Coordinates ? "coordinator" : ""]));
        TextTable.Print(
            ["run", "study", "strategy", ">reached", ">sections", "trouble"],
            Runs(cluster).Select(e => (string[])[e.Job.Job, e.Job.Study, e.Run.Strategy, $"{e.Run.Reached} of {e.Job.Samples}", $"{e.Run.Sections.Count}", e.Job.Fault?.Message ?? ""]));
        string[][] sections =
        [
            .. from entry in Runs(cluster)
               from lag in Lags(entry.Run)
               orderby lag.Behind descending
               select (string[])[lag.Section.Section, entry.Job.Job, entry.Run.Strategy, lag.Section.Node, $"{lag.Behind}"],
        ];
        TextTable.Print(["section", "run", "strategy", "node", ">samples behind"], sections.Take(SectionsShown));
        if (sections.Length > SectionsShown)
            Console.WriteLine($"These are the {SectionsShown} furthest behind; --json lists all {sections.Length}.");
        if (cluster.Jobs.Count == 0)
            Console.WriteLine("No run is under way.");
    }

    private static int Hosted(NodeStatus member, IEnumerable<JobStatus> jobs) =>
        jobs.SelectMany(job => job.Runs).SelectMany(run => run.Sections).Count(section => section.Node == member.Address);

    private static IEnumerable<(JobStatus Job, RunStatus Run)> Runs(Overview cluster) => cluster.Jobs.SelectMany(job => job.Runs.Select(run => (job, run)));

    private static IEnumerable<(Placement Section, int Behind)> Lags(RunStatus run)
    {
        int furthest = run.Sections.Select(section => section.Reached).Append(run.Reached).Max();
        return run.Sections.Select(section => (section, furthest - section.Reached));
    }
}
