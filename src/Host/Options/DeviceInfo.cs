namespace GpuSelfDual;

/// <summary>One entry of <see cref="SolverDevice.List"/>.</summary>
public sealed class DeviceInfo
{
    internal DeviceInfo(SolverDevice device, bool isAvailable, string description) =>
        (Device, IsAvailable, Description) = (device, isAvailable, description);

    /// <summary>The value to put in <see cref="SolverOptions.Device"/>.</summary>
    public SolverDevice Device { get; }

    /// <summary>Whether a solve can run on it.</summary>
    public bool IsAvailable { get; }

    /// <summary>What the device is, or why it is unavailable.</summary>
    public string Description { get; }

    /// <summary>A summary in one line.</summary>
    public override string ToString() => $"{Device}: {(IsAvailable ? "" : "unavailable, because ")}{Description}";
}
