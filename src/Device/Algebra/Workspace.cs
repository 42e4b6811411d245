using System.Buffers;
using GpuSelfDual.Devices.Failures;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Devices.Threading;

namespace GpuSelfDual.Devices.Algebra;

/// <summary>Owns memory and child workspaces, so that whatever a failed or finished set-up took is freed in one step.</summary>
internal sealed class Workspace(ComputeDevice device, Workspace? parent = null) : IDisposable
{
    private readonly List<IDisposable> owned = [];

    public ComputeDevice Device { get; } = device;

    public WorkerTeam Workers => Device.Workers;

    public Ranks Ranks => Device.Ranks;

    public Workspace Child() => Own(new Workspace(Device, this));

    public T Own<T>(T item) where T : IDisposable
    {
        owned.Add(item);
        return item;
    }

    /// <summary>An uninitialised vector.</summary>
    public DeviceVector Vector(int length) => new(Device, Array<double>(length));

    /// <summary>Uninitialised memory on the device.</summary>
    public DeviceArray<T> Array<T>(int length) where T : unmanaged => Own(Device.Allocate<T>(length));

    public DeviceVector Vector(ReadOnlySpan<double> values) => new(Device, Upload(values));

    public Scalars Scalars(int registers = 0) => Own(new Scalars(Device.Queue, registers));

    /// <summary>Uninitialised host memory, for a set-up to fill and then <see cref="Move"/> or <see cref="Share"/>.</summary>
    public HostArray<T> HostArray<T>(long length) where T : unmanaged => length <= int.MaxValue
        ? Own(new HostArray<T>((int)length))
        : throw new DeviceException($"The system needs an array of {length} entries, and at most {int.MaxValue} fit in one.");

    /// <summary>An uninitialised managed array of at least this length. It is pooled, which saves faulting its pages in again.</summary>
    public T[] Rent<T>(int length) => Own(new Rented<T>(ArrayPool<T>.Shared.Rent(length))).Array;

    public DeviceArray<T> Upload<T>(ReadOnlySpan<T> values) where T : unmanaged
    {
        var array = Array<T>(values.Length);
        Device.Write(values, array);
        return array;
    }

    public DeviceArray<T> Copy<T>(DeviceArray<T> source) where T : unmanaged
    {
        var copy = Array<T>(source.Length);
        Device.Copy(source, 0, copy, 0, source.Length);
        return copy;
    }

    /// <summary>The same data on the device. The CPU needs no copy, so the source must outlive the result.</summary>
    public DeviceArray<T> Share<T>(HostArray<T> source) where T : unmanaged => Device.IsAccelerator ? Upload<T>(source.Span) : source;

    /// <summary>Like <see cref="Share"/>, for data that the host is done with.</summary>
    public DeviceArray<T> Move<T>(HostArray<T> source) where T : unmanaged
    {
        var array = Share(source);
        if (array != source)
        {
            source.Dispose();
        }

        return array;
    }

    /// <summary>The way back from <see cref="Share"/>. The CPU needs no copy, so the result must only be read.</summary>
    public HostArray<T> OnHost<T>(DeviceArray<T> source) where T : unmanaged
    {
        if (source is HostArray<T> same)
        {
            return same;
        }

        var copy = HostArray<T>(source.Length);
        Device.Read(source, copy.Span);
        return copy;
    }

    public void Dispose()
    {
        parent?.owned.Remove(this);
        try
        {
            // Queued work may still refer to this memory.
            if (parent is not null && owned.Count > 0)
            {
                Device.Queue.Flush();
            }
        }
        catch (Exception error) when (GpuFailure.Is(error))
        {
            // A failed device has already thrown, or will at its next use. Its memory must go either way.
        }

        while (owned.Count > 0)
        {
            var last = owned[^1];
            owned.RemoveAt(owned.Count - 1);
            GpuFailure.Free(last);
        }
    }

    private sealed record Rented<T>(T[] Array) : IDisposable
    {
        public void Dispose() => ArrayPool<T>.Shared.Return(Array);
    }
}
