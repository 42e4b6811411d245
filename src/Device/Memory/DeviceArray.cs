namespace GpuSelfDual.Devices.Memory;

/// <summary>Memory that one kind of device can reach. Disposing it twice is harmless.</summary>
internal abstract class DeviceArray<T>(int length) : IDisposable where T : unmanaged
{
    public int Length { get; } = length;

    public abstract Cells<T> Cells { get; }

    public abstract void Dispose();
}
