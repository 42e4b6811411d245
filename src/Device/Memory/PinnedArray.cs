using System.Runtime.InteropServices;

namespace GpuSelfDual.Devices.Memory;

/// <summary>The start of a managed array, held in place so that tasks on the host can index it.</summary>
internal sealed class PinnedArray<T>(T[] items, int length) : DeviceArray<T>(length) where T : unmanaged
{
    private GCHandle handle = GCHandle.Alloc(items, GCHandleType.Pinned);

    ~PinnedArray() => Release();

    public T[] Items => items;

    public override Cells<T> Cells => new(handle.AddrOfPinnedObject());

    public override void Dispose()
    {
        Release();
        GC.SuppressFinalize(this);
    }

    private void Release()
    {
        if (handle.IsAllocated)
        {
            handle.Free();
        }
    }
}
