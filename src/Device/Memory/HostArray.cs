namespace GpuSelfDual.Devices.Memory;

/// <summary>Uninitialised, aligned host memory outside the garbage-collected heap.</summary>
internal sealed unsafe class HostArray<T> : DeviceArray<T> where T : unmanaged
{
    /// <summary>The bytes on each side that SIMD loops may read, and then discard.</summary>
    private const int Margin = 192;

    private HostMemoryPool.Block block;

    public HostArray(int length)
        : base(length)
    {
        block = HostMemoryPool.Rent(((long)length * sizeof(T)) + (2 * Margin));
        Pointer = (T*)(block.Data + Margin);
    }

    ~HostArray() => HostMemoryPool.Return(block);

    public T* Pointer { get; private set; }

    public override Cells<T> Cells => new((long)Pointer);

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
