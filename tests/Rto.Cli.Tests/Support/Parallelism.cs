// The tests of failures mostly wait for heartbeats, so more can run at once than there are cores.
[assembly: CollectionBehavior(MaxParallelThreads = 3)]
