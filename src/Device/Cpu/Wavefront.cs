using GpuSelfDual.Devices.Threading;

namespace GpuSelfDual.Devices.Cpu;

/// <summary>
/// Runs several sweeps over the blocks of a banded matrix for each trip through memory. A sweep of a block needs only the sweep before
/// of that block and of its two neighbours, so sweeps follow each other a block apart, while those blocks are still in the cache.
/// </summary>
internal static class Wavefront
{
    // Each thread takes a few strips, so that a slow one can be helped.
    private const int StripsPerThread = 2;

    /// <summary>Calls body(sweep, block) for all of them, with at most <paramref name="depth"/> sweeps under way at once.</summary>
    public static void Run(WorkerTeam workers, int sweeps, int blocks, int depth, Action<int, int> body)
    {
        int strips = Math.Min(blocks, StripsPerThread * workers.Threads);
        depth = Math.Clamp(blocks / strips / 2, 1, depth);
        int Edge(int strip) => (int)((long)blocks * strip / strips);
        for (int first = 0; first < sweeps; first += depth)
        {
            int count = Math.Min(depth, sweeps - first), done = first;

            // With each sweep a strip gives up a block at either inner edge. The wedges that this leaves are filled afterwards.
            workers.For(strips, strip =>
                Skew(body, done, count, Edge(strip), strip > 0 ? 1 : 0, Edge(strip + 1), strip < strips - 1 ? -1 : 0));
            workers.For(count > 1 ? strips - 1 : 0, strip => Skew(body, done, count, Edge(strip + 1), -1, Edge(strip + 1), 1));
        }
    }

    // Sweep k covers the blocks from low + k·lowSlope up to high + k·highSlope.
    private static void Skew(Action<int, int> body, int firstSweep, int count, int low, int lowSlope, int high, int highSlope)
    {
        for (int front = low; front < high + (2 * count); front++)
        {
            for (int k = 0; k < count; k++)
            {
                int block = front - k;
                if (block >= low + (k * lowSlope) && block < high + (k * highSlope))
                {
                    body(firstSweep + k, block);
                }
            }
        }
    }
}
