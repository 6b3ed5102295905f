using System.Data.Common;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Google.Protobuf;
using Microsoft.Data.Sqlite;
using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Actors.Running;
using Rto.Actors.Wire;
using Rto.Coordinator.Scoring;
using Rto.Studies;
using Rto.Testing;

namespace Rto.Actors.Tests;

/// <summary>What keeps a long run's cost down: snapshots, the true optimum in pieces, and summaries that read a stretch at a time.</summary>
public sealed class LongRunTests : IDisposable
{
    private static readonly string[] ThreePieces = ["plant.duration=1010", "strategies.ropa.period=505", "plant.disturbances=tank[1].k = if(t < 700, 1, 2)"];

    private readonly Rig rig = new();

    public void Dispose() => rig.Dispose();

    [Fact]
    public async Task A_section_that_crashes_late_comes_back_from_its_snapshot_without_its_early_events()
    {
        string[] many = ["plant.duration=110", "strategies.ropa.checkpoint=1"];
        (string job, int crashes) = (rig.Begin(many), 0);
        string early = $"WHERE persistence_id = '{job}.0.section.0' AND sequence_number = 5";
        History broken = await rig.Run(job, (worker, request, _) =>
        {
            if (worker is not { Kind: StreamKind.Section, Number: 0 } || request.To != 108)
                return;
            // A recovery that met this event would fail.
            Sql($"UPDATE journal SET manifest = '{(crashes == 0 ? "unknown" : "section-advanced/1")}' {early}");
            if (crashes++ == 0)
                throw new InvalidOperationException("planted");
        });
        Assert.Equal(2, crashes);
        Assert.Equal((await rig.Run(rig.Begin(many))).Runs[0].Summary.Digest, broken.Runs[0].Summary.Digest);
    }

    [Fact]
    public void A_group_with_a_sequence_number_that_is_taken_stores_nothing()
    {
        string job = rig.Begin();
        Assert.ThrowsAny<DbException>(() => rig.Store.Append([new("other", 1, [1], "", ""), new(job, 1, [1], "", "")]));
        Assert.Equal((0, 1), (rig.Store.LastSequence("other"), rig.Store.LastSequence(job)));
    }

    [Fact]
    public async Task The_true_optimum_is_stored_in_pieces_and_a_resume_adds_those_that_are_missing()
    {
        string job = rig.Begin(ThreePieces);
        History whole = await rig.Run(job);
        IReadOnlyList<IMessage> events = rig.Store.Read(whole.Id);
        Assert.Equal([500, 500, 10], events.OfType<BestTraced>().Select(piece => piece.Objectives.Count));
        // At rest x₁ = u₁ / k₁ and x₂ = u₂ + 0.1 x₁, so the best is u₁ = 1.1 / k₁ and u₂ = 1.
        Assert.Equal(Enumerable.Range(0, 1010).Select(t => t < 700 ? 1.1 : 0.55), whole.Best!.Columns([0])[0].Select(u => Math.Round(u, 5)));
        Assert.NotNull(whole.Best.Landscape);

        Sql($"DELETE FROM journal WHERE persistence_id = '{job}' AND sequence_number > 2");
        Assert.Null(new History(rig.Store, job).Best);
        await rig.Run(job);
        Assert.Equal(events, rig.Store.Read(whole.Id));
    }

    [Fact]
    public async Task A_journal_of_format_1_is_finished_in_format_1()
    {
        (Study study, string job) = (TestStudy.Of(Rig.Tanks, ThreePieces), StreamId.NewJob());
        JobStarted started = Records.Start(study, Job.OrderFor(study, 1, ["ropa"]));
        started.Format = 1;
        rig.Store.Begin(job, started);
        History history = await rig.Run(job);
        Assert.Equal(1010, Assert.Single(rig.Store.Read(history.Id).OfType<BestTraced>()).Objectives.Count);
    }

    [Fact]
    public void A_failure_of_the_true_optimum_is_noted_once_wherever_the_pieces_are_cut()
    {
        BestPoint[] points = [.. Enumerable.Range(0, 8).Select(k => new BestPoint(k, 0, [0], k is (>= 2 and <= 4) or 6 ? "planted" : null))];
        for (int size = 1; size <= points.Length; size++)
            Assert.Equal([2, 6], Records.Pieces(points, 0, size).SelectMany(piece => piece.Notes).Select(note => note.Sample));
        Assert.Equal([6], Records.Pieces(points, 3, 2).SelectMany(piece => piece.Notes).Select(note => note.Sample));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1000)]
    public async Task A_summary_is_that_of_the_whole_tables_even_with_a_gap_and_a_cut_stretch(int truthInBlock)
    {
        string job = rig.Begin();
        await rig.Run(job);
        // As if the section had lost the stretch to sample 24, which leaves the one before it stored twice.
        Sql($"""
            UPDATE journal SET message = (SELECT message FROM journal WHERE persistence_id = '{job}.0.section.0' AND sequence_number = 3)
            WHERE persistence_id = '{job}.0.section.0' AND sequence_number = 4
            """);
        RunHistory run = new History(rig.Store, job, until: 45).Runs[0];
        RunSummary summary = RunSummary.Of(run, truthInBlock);

        GroupTrace plant = run.Group(0);
        double[] all =
        [
            .. plant.Readings.Cells,
            .. run.Optimizations.SelectMany(o => o.Decisions.Prepend(o.Sample)),
            .. run.Beliefs().SelectMany(belief => belief.Estimates.Cells),
        ];
        Assert.Equal(Convert.ToHexStringLower(SHA256.HashData(MemoryMarshal.AsBytes(all.AsSpan())))[..32], summary.Digest);
        for (int tank = 0; tank < 2; tank++)
        {
            double[] estimates = run.Section(tank).Estimates.Column(1), truth = plant.Truth.Column(plant.Layout.Truth.ToList().FindIndex(q => q.Name == $"tank[{tank + 1}].k"));
            double[] squares = [.. estimates.Zip(truth, (a, b) => (a - b) * (a - b)).Where(double.IsFinite)];
            Assert.Equal(tank == 0 ? 39 : 45, squares.Length);
            Assert.Equal(Math.Sqrt(squares.Average()), summary.ParameterRmse[$"tank[{tank + 1}].k"], 1e-14);
            Assert.Equal(estimates[^1], summary.Final[$"tank[{tank + 1}].k"]);
        }
    }

    private void Sql(string sql)
    {
        using SqliteConnection journal = new($"Data Source={rig.Store.Path};Pooling=False");
        journal.Open();
        using SqliteCommand command = new(sql, journal);
        Assert.NotEqual(0, command.ExecuteNonQuery());
    }
}
