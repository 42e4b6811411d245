using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ILGPU;
using ILGPU.Runtime;

namespace GpuSelfDual.Devices.Gpu;

/// <summary>
/// Moves large arrays through two halves of page-locked memory, so that the host copies one while the bus carries the other.
/// </summary>
internal sealed class PinnedTransfers : IDisposable
{
    /// <summary>A shorter transfer does not repay the locking.</summary>
    public const int ChunkBytes = 2 << 20;

    private readonly AcceleratorStream stream;
    private readonly byte[] halves = GC.AllocateUninitializedArray<byte>(2 * ChunkBytes, pinned: true);
    private readonly PageLockScope<byte> locked;

    public PinnedTransfers(Accelerator accelerator, AcceleratorStream stream)
    {
        this.stream = stream;
        locked = accelerator.CreatePageLockFromPinned(halves);
    }

    public void Write<T>(ReadOnlySpan<T> source, ArrayView<T> target) where T : unmanaged
    {
        for (int chunk = 0; Part<T>(chunk, source.Length) is var (first, count) && count > 0; chunk++)
        {
            source.Slice(first, count).CopyTo(Half<T>(chunk));
            stream.Synchronize();
            target.SubView(first, count).CopyFromCPUUnsafeAsync(stream, ref Half<T>(chunk)[0], count);
        }

        stream.Synchronize();
    }

    public void Read<T>(ArrayView<T> source, Span<T> target) where T : unmanaged
    {
        for (int chunk = -1; chunk < 0 || Part<T>(chunk, target.Length).Count > 0; chunk++)
        {
            stream.Synchronize();
            if (Part<T>(chunk + 1, target.Length) is (var next, > 0 and var length))
            {
                source.SubView(next, length).CopyToCPUUnsafeAsync(stream, ref Half<T>(chunk + 1)[0], length);
            }

            if (chunk >= 0 && Part<T>(chunk, target.Length) is var (first, count))
            {
                Half<T>(chunk)[..count].CopyTo(target[first..]);
            }
        }
    }

    public void Dispose() => locked.Dispose();

    private static (int First, int Count) Part<T>(int chunk, int length) where T : unmanaged
    {
        int items = ChunkBytes / Unsafe.SizeOf<T>(), first = (int)Math.Min(length, (long)chunk * items);
        return (first, Math.Min(items, length - first));
    }

    private Span<T> Half<T>(int chunk) where T : unmanaged =>
        MemoryMarshal.Cast<byte, T>(halves.AsSpan(chunk % 2 * ChunkBytes, ChunkBytes));
}
