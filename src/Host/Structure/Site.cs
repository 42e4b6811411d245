using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Gpu;
using GpuSelfDual.Devices.Gpu.Kernels;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Structure;

/// <summary>
/// Where a step of a set-up runs and keeps its arrays: on the workspace's GPU, or on the host. A GPU's solver uses the host for a
/// matrix that is small or spread over ranks.
/// </summary>
internal readonly record struct Site(Workspace Workspace, bool IsGpu)
{
    private const int RangeLength = 1 << 13;

    /// <summary>Where the device's vectors are. Work that is queued on them must have been launched.</summary>
    public static Site OfVectors(Workspace workspace) => new(workspace, workspace.Device.IsAccelerator);

    /// <summary>The same place, with another owner of what is allocated.</summary>
    public Site In(Workspace owner) => this with { Workspace = owner };

    /// <summary>Uninitialised memory.</summary>
    public DeviceArray<T> Array<T>(int length) where T : unmanaged => IsGpu ? Workspace.Array<T>(length) : Workspace.HostArray<T>(length);

    /// <summary>The same for a part of a <see cref="StoredMatrix"/>, whose arrays on the host are managed.</summary>
    public DeviceArray<T> MatrixArray<T>(int length) where T : unmanaged =>
        IsGpu ? Workspace.Array<T>(length) : Workspace.Own(new PinnedArray<T>(Workspace.Rent<T>(length), length));

    /// <summary>The host's items at this site.</summary>
    public DeviceArray<T> From<T>(T[] items) where T : unmanaged =>
        IsGpu ? Workspace.Upload<T>(items) : Workspace.Own(new PinnedArray<T>(items, items.Length));

    /// <summary>An array of this site where the device can use it. It must outlive the result.</summary>
    public DeviceArray<T> Share<T>(DeviceArray<T> array) where T : unmanaged => array is HostArray<T> own ? Workspace.Share(own) : array;

    /// <summary>The same as a vector, for an array that the site is done with.</summary>
    public DeviceVector Move(DeviceArray<double> array) =>
        new(Workspace.Device, array is HostArray<double> own ? Workspace.Move(own) : array);

    public void ForEach<TTask>(int count, TTask task) where TTask : unmanaged, ITask
    {
        if (IsGpu)
        {
            Workspace.Workers.Checkpoint();
            Workspace.Device.ForEach(count, task);
        }
        else
        {
            Workspace.Workers.ForRanges(count, RangeLength, (first, end) => Run(task, first, end));
        }
    }

    /// <summary>The total over all items, joined in a fixed order, or the default for none. The host waits.</summary>
    public TTotal Reduce<TMeasure, TTotal>(int count, TMeasure measure)
        where TMeasure : unmanaged, IMeasure<TTotal>
        where TTotal : unmanaged, ITotal<TTotal> => IsGpu
        ? OnGpu<TMeasure, TTotal>(ReductionKernels.OfItems, count, measure)
        : count is > 0 and <= RangeLength ? Join<TMeasure, TTotal>(measure, 0, count) : OnThreads<TMeasure, TTotal>(count, measure);

    /// <inheritdoc cref="Reduce"/>
    public TTotal ReduceRows<TMeasure, TTotal>(int count, TMeasure measure)
        where TMeasure : unmanaged, IRowMeasure<TTotal>
        where TTotal : unmanaged, ITotal<TTotal> => IsGpu
        ? OnGpu<TMeasure, TTotal>(ReductionKernels.OfRows, count, measure)
        : Reduce<RowByRow<TMeasure, TTotal>, TTotal>(count, new(measure));

    /// <inheritdoc cref="DeviceRows.Sum"/>
    public unsafe int Sum(DeviceArray<int> counts)
    {
        if (IsGpu)
        {
            return DeviceRows.Sum(Workspace.Device, counts);
        }

        var items = new Span<int>((int*)counts.Cells.Address, counts.Length);
        CpuSorting.Scan(items);
        return items[^1];
    }

    [MethodImpl(Simd.Hot)]
    private static void Run<TTask>(TTask task, int first, int end) where TTask : unmanaged, ITask
    {
        for (int index = first; index < end; index++)
        {
            task.Run(index);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static TTotal Join<TMeasure, TTotal>(TMeasure measure, int first, int end)
        where TMeasure : unmanaged, IMeasure<TTotal>
        where TTotal : unmanaged, ITotal<TTotal>
    {
        var total = measure.At(first);
        for (int index = first + 1; index < end; index++)
        {
            total = total.Join(measure.At(index));
        }

        return total;
    }

    private static TTotal Total<TTotal>(TTotal[] parts) where TTotal : unmanaged, ITotal<TTotal> =>
        parts.Length == 0 ? default : parts.Aggregate((total, part) => total.Join(part));

    private TTotal OnThreads<TMeasure, TTotal>(int count, TMeasure measure)
        where TMeasure : unmanaged, IMeasure<TTotal>
        where TTotal : unmanaged, ITotal<TTotal> =>
        Total(Workspace.Workers.MapRanges(count, RangeLength, (first, end) => Join<TMeasure, TTotal>(measure, first, end)));

    private TTotal OnGpu<TMeasure, TTotal>(Action<int, TMeasure, Cells<TTotal>> kernel, int count, TMeasure measure)
        where TTotal : unmanaged, ITotal<TTotal>
    {
        Workspace.Workers.Checkpoint();
        return count == 0 ? default : Total(((GpuDevice)Workspace.Device).Reduce(kernel, count, measure));
    }
}
