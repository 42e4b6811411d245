// The emulator's threads meet at barriers, and slow down badly when other tests compete for the cores.
[assembly: CollectionBehavior(DisableTestParallelization = true)]
