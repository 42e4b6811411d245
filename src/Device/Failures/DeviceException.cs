namespace GpuSelfDual;

/// <summary>The chosen device is missing, out of memory or has failed. The message says which, and what to try.</summary>
public sealed class DeviceException : Exception
{
    internal DeviceException(string message, Exception? cause = null, bool isOutOfMemory = false)
        : base(message, cause) => IsOutOfMemory = isOutOfMemory;

    /// <summary>Whether the device ran out of memory. What the solver took is released, and the device stays usable.</summary>
    public bool IsOutOfMemory { get; }
}
