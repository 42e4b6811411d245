using System.Runtime.InteropServices;

namespace GpuSelfDual.Devices.Memory;

/// <summary>
/// Native memory, with large blocks kept for a few seconds after use. Faulting fresh pages in can cost more than
/// a whole solve does, so a program that solves one system after another should pay for it once.
/// </summary>
internal static unsafe partial class HostMemoryPool
{
    private const long HugePage = 2 << 20;
    private const long SmallestPooled = 128 << 10;
    private const int CacheLine = 64;
    private const int Staggers = 16;

    // Vectors that all start on a page boundary would compete for the same cache sets.
    private const int Stagger = 4096 + (5 * CacheLine);

    private static readonly TimeSpan IdleTime = TimeSpan.FromSeconds(10);
    private static readonly long IdleByteLimit = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4;
    private static readonly List<Block> Idle = [];
    private static readonly Timer Janitor = new(_ => Trim());
    private static long idleBytes;
    private static uint blocksMade;

    public static Block Rent(long bytes)
    {
        if (bytes < SmallestPooled)
        {
            var small = (nint)NativeMemory.AlignedAlloc((nuint)Math.Max(bytes, 1), CacheLine);
            return new Block(small, small, bytes);
        }

        return TakeIdle(bytes) ?? Make(bytes);
    }

    public static void Return(Block block)
    {
        lock (Idle)
        {
            if (block.Capacity >= SmallestPooled && idleBytes + block.Capacity <= IdleByteLimit)
            {
                Idle.Add(block);
                idleBytes += block.Capacity;
                Janitor.Change(IdleTime, Timeout.InfiniteTimeSpan);
                return;
            }
        }

        Free(block);
    }

    public static void Trim()
    {
        lock (Idle)
        {
            Idle.ForEach(Free);
            Idle.Clear();
            idleBytes = 0;
        }
    }

    /// <summary>Whether so many more bytes fit, if need be once idle blocks and abandoned solvers are freed.</summary>
    public static bool MakeRoom(long bytes)
    {
        if (!MemoryLimit.HasRoomFor(bytes))
        {
            Trim();
        }

        if (!MemoryLimit.HasRoomFor(bytes))
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
            Trim();
        }

        return MemoryLimit.HasRoomFor(bytes);
    }

    private static void Free(Block block)
    {
        NativeMemory.AlignedFree((void*)block.Start);
        if (block.Capacity >= SmallestPooled)
        {
            MemoryLimit.Release(block.Capacity);
        }
    }

    private static nint Allocate(long bytes, long alignment)
    {
        try
        {
            return MakeRoom(bytes) ? (nint)NativeMemory.AlignedAlloc((nuint)bytes, (nuint)alignment) : throw MemoryLimit.Refusal(bytes);
        }
        catch (OutOfMemoryException error) when (error is not InsufficientMemoryException)
        {
            throw MemoryLimit.Refusal(bytes);
        }
    }

    private static Block? TakeIdle(long bytes)
    {
        lock (Idle)
        {
            int best = -1;
            for (int i = Idle.Count - 1; i >= 0; i--)
            {
                long capacity = Idle[i].Capacity;
                if (capacity >= bytes && capacity < 2 * bytes && (best < 0 || capacity < Idle[best].Capacity))
                {
                    best = i;
                }
            }

            if (best < 0)
            {
                return null;
            }

            var block = Idle[best];
            Idle.RemoveAt(best);
            idleBytes -= block.Capacity;
            return block;
        }
    }

    private static Block Make(long bytes)
    {
        long offset = Interlocked.Increment(ref blocksMade) % Staggers * Stagger;
        bool isHuge = bytes >= HugePage;
        nint start = Allocate(bytes + offset, isHuge ? HugePage : CacheLine);
        MemoryLimit.Take(bytes);
        if (isHuge && OperatingSystem.IsLinux())
        {
            // Only a hint: where the kernel declines, the memory works with small pages.
            const int UseHugePages = 14;
            _ = Advise(start, (nuint)(bytes + offset), UseHugePages);
        }

        return new Block(start, start + (nint)offset, bytes);
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint address, nuint length, int advice);

    public readonly record struct Block(nint Start, nint Data, long Capacity);
}
