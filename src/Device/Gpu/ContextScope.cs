namespace GpuSelfDual.Devices.Gpu;

/// <summary>Gives the calling thread its CUDA context back, which may be another library's, when a call of ours ends.</summary>
internal readonly struct ContextScope : IDisposable
{
    private readonly nint previous;

    private ContextScope(nint previous) => this.previous = previous;

    /// <summary>The default value does nothing, and leaves the driver unloaded.</summary>
    public static ContextScope Begin() => new(CudaDriver.CurrentContext);

    public void Dispose()
    {
        // With none before, ours stays, as ILGPU's record of this thread expects.
        if (previous != 0)
        {
            CudaDriver.CurrentContext = previous;
        }
    }
}
