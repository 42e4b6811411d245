namespace GpuSelfDual.Devices;

/// <summary>Uninitialised, aligned host memory outside the garbage-collected heap.</summary>
internal sealed unsafe class HostArray<T> : DeviceArray<T> where T : unmanaged
{
    private HostMemoryPool.Block block;

    public HostArray(int length)
        : base(length)
    {
        block = HostMemoryPool.Rent((long)length * sizeof(T));
        Pointer = (T*)block.Data;
    }

    ~HostArray() => HostMemoryPool.Return(block);

    public T* Pointer { get; private set; }

    public Span<T> Span
    {
        get
        {
            ObjectDisposedException.ThrowIf(Pointer is null, this);
            return new(Pointer, Length);
        }
    }

    public override void Dispose()
    {
        HostMemoryPool.Return(block);
        block = default;
        Pointer = null;
        GC.SuppressFinalize(this);
    }
}
