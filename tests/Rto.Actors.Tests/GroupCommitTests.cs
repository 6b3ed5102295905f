using Rto.Actors.Journal;

namespace Rto.Actors.Tests;

public sealed class GroupCommitTests : IDisposable
{
    private readonly SemaphoreSlim entered = new(0), mayLeave = new(0);
    private readonly List<long[]> groups = [];
    private readonly GroupCommit writer;

    public GroupCommitTests() => writer = new(rows =>
    {
        entered.Release();
        mayLeave.Wait();
        groups.Add(rows.Any(row => row.Sequence < 0) ? throw new IOException("planted") : [.. rows.Select(row => row.Sequence)]);
    });

    public void Dispose()
    {
        writer.Dispose();
        entered.Dispose();
        mayLeave.Dispose();
    }

    [Fact]
    public async Task Rows_that_come_during_a_write_share_the_next_ones_in_order_and_none_is_confirmed_early()
    {
        Task first = Write(0);
        await entered.WaitAsync();
        Task[] others = [.. Enumerable.Range(1, 600).Select(Write)];
        Assert.DoesNotContain(others.Append(first).Append(writer.Latest), write => write.IsCompleted);
        mayLeave.Release(3);
        await Task.WhenAll(others);
        Assert.Equal([1, 500, 100], groups.Select(group => group.Length));
        Assert.Equal(Enumerable.Range(0, 601).Select(k => (long)k), groups.SelectMany(group => group));
    }

    [Fact]
    public async Task A_failed_write_fails_its_whole_group_and_no_other()
    {
        Task first = Write(1);
        await entered.WaitAsync();
        Task[] doomed = [Write(2), Write(-1)];
        mayLeave.Release(3);
        foreach (Task write in doomed)
            await Assert.ThrowsAsync<IOException>(() => write);
        await Task.WhenAll(first, Write(3));
        Assert.Equal([[1], [3]], groups);
    }

    [Fact]
    public async Task Nothing_is_written_after_the_end()
    {
        writer.Dispose();
        await Assert.ThrowsAsync<ObjectDisposedException>(() => Write(1));
        Assert.Equal(0, entered.CurrentCount);
    }

    private Task Write(int sequence) => writer.Write([new("stream", sequence, [], "", "")]);
}
