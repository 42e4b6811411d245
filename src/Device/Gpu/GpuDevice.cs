using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Gpu.Kernels;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;

namespace GpuSelfDual.Devices.Gpu;

/// <summary>Memory and transfers on an ILGPU accelerator: a CUDA GPU, or the emulator that runs the same kernels.</summary>
internal sealed class GpuDevice : ComputeDevice
{
    private readonly Accelerator accelerator;
    private readonly bool isUsers;
    private readonly GpuMemoryPool pool;
    private readonly GpuLauncher launcher;
    private readonly ArrayView<double> scalars;
    private readonly LockedArray<double> scalarMirror;
    private PinnedTransfers? pinned;
    private double[] hostInput = [];
    private double[] hostOutput = [];

    /// <summary>A user's accelerator is driven through its default stream, so that our work is ordered with theirs.</summary>
    public GpuDevice(Accelerator accelerator, int threads, bool useDefaultStream = false)
        : base(threads, PassKernel.MaxUpdates, PassKernel.MaxDots)
    {
        this.accelerator = accelerator;
        isUsers = useDefaultStream;
        pool = new GpuMemoryPool(accelerator);
        try
        {
            Enter();
            Stream = useDefaultStream ? accelerator.DefaultStream : Root.Own(accelerator.CreateStream());
            scalarMirror = Root.Own(new LockedArray<double>(accelerator, SlotAllocator.Capacity));
            scalars = Root.Array<double>(SlotAllocator.Capacity).View();
            scalars.MemSetToZero(Stream);
            var partialSums = Root.Own(Allocate<double>(CommandQueue.PendingDots * PassKernel.MaxGroups));
            launcher = new GpuLauncher(accelerator, Stream, scalars, partialSums.View());
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public override string Name => accelerator.AcceleratorType switch
    {
        AcceleratorType.Cuda => "cuda",
        AcceleratorType.CPU => "emulator",
        _ => "opencl",
    };

    public override bool IsAccelerator => true;

    public AcceleratorStream Stream { get; }

    /// <summary>The bytes of arrays that have crossed the bus, in either direction. Scalars are not counted.</summary>
    public long TransferredBytes { get; private set; }

    /// <summary>A user's buffer as a vector, with no copy.</summary>
    public DeviceVector Wrap(ArrayView<double> view) => new(this, new GpuArray<double>(view, null));

    public override DeviceArray<T> Allocate<T>(int length) => pool.Rent<T>(length);

    /// <summary>Uninitialised memory that outlives this device. The caller frees it.</summary>
    public DeviceArray<T> AllocateApart<T>(int length) where T : unmanaged
    {
        var buffer = accelerator.Allocate1D<T>(Math.Max(length, 1));
        return new GpuArray<T>(buffer.View.BaseView.SubView(0, length), buffer);
    }

    public override void Write<T>(ReadOnlySpan<T> source, DeviceArray<T> target, int first = 0)
    {
        TransferredBytes += (long)source.Length * Unsafe.SizeOf<T>();
        if (PinnedFor<T>(source.Length) is { } transfers)
        {
            transfers.Write(source, target.View().SubView(first, source.Length));
        }
        else if (!source.IsEmpty)
        {
            target.View().SubView(first, source.Length).CopyFromCPU(Stream, source);
        }
    }

    public override void Read<T>(DeviceArray<T> source, int first, Span<T> target)
    {
        TransferredBytes += (long)target.Length * Unsafe.SizeOf<T>();
        if (PinnedFor<T>(target.Length) is { } transfers)
        {
            transfers.Read(source.View().SubView(first, target.Length), target);
        }
        else if (!target.IsEmpty)
        {
            source.View().SubView(first, target.Length).CopyToCPU(Stream, target);
        }
    }

    public override void Copy<T>(DeviceArray<T> source, int from, DeviceArray<T> target, int to, int count)
    {
        if (count > 0)
        {
            source.View().SubView(from, count).CopyTo(Stream, target.View().SubView(to, count));
        }
    }

    public override unsafe DeviceMatrix Arrange(Workspace workspace, HostRows<double> a) => new CsrMatrix(
        workspace.Upload<int>(new(a.Starts, a.Rows + 1)), workspace.Upload<int>(new(a.Columns, a.Count)),
        workspace.Upload<double>(new(a.Values, a.Count)))
    {
        LongRows = LongRowSearch.Find(workspace, new ReadOnlySpan<int>(a.Starts, a.Rows + 1)),
    };

    public override unsafe DeviceMatrix Arrange(Workspace workspace, HostRows<float> a, DeviceArray<double>? diagonal) => new SingleMatrix(
        workspace.Upload<int>(new(a.Starts, a.Rows + 1)), workspace.Upload<int>(new(a.Columns, a.Count)),
        workspace.Upload<float>(new(a.Values, a.Count)), diagonal)
    {
        LongRows = LongRowSearch.Find(workspace, new ReadOnlySpan<int>(a.Starts, a.Rows + 1)),
    };

    public override void Run(Pass pass) => launcher.Run(pass);

    public override void Run(ReadOnlySpan<long> program) => launcher.Run(program);

    public override int ReadScalars(int first, Span<double> values)
    {
        BeginRead(SlotAllocator.Halt, 1);
        BeginRead(first, values.Length);
        Stream.Synchronize();
        scalarMirror.Span.Slice(first, values.Length).CopyTo(values);
        return (int)scalarMirror.Span[SlotAllocator.Halt];
    }

    public override void RunOnHost(DeviceVector x, DeviceVector y, VectorFunction function)
    {
        if (hostInput.Length < Math.Max(x.Length, y.Length))
        {
            hostInput = new double[Math.Max(x.Length, y.Length)];
            hostOutput = new double[hostInput.Length];
        }

        Queue.Flush();
        BeginRead(SlotAllocator.Halt, 1);
        Read(x.Array, hostInput.AsSpan());
        Stream.Synchronize();
        if (scalarMirror.Span[SlotAllocator.Halt] == 0)
        {
            function(hostInput.AsSpan(0, x.Length), hostOutput.AsSpan(0, y.Length));
            Write(hostOutput.AsSpan(0, y.Length), y.Array);
        }
    }

    public override void Solve(TridiagonalLines lines, DeviceVector b, DeviceVector x) => Begin().Solve(lines, b, x);

    public override void Run(RowStep[] steps, DeviceArray<RowStep> copy) => Begin().Run(steps, copy);

    public override void Relax(
        GridLevel level, ReadOnlySpan<LineSet> sweep, DeviceVector b, DeviceVector x, FinerLevel? restrictFrom, FinerLevel? prolongTo) =>
        Begin().Relax(level, sweep, b, x, restrictFrom, prolongTo);

    /// <summary>Overwrites a level's diagonal, which is where its pivots go, with the inverse pivots. It runs even while halted.</summary>
    public void Factor(GridLevel level) => Begin().Factor(level);

    public override void ForEach<TTask>(int count, TTask task) => Begin().ForEach(count, task);

    /// <summary>Runs one of the <see cref="ReductionKernels"/> when a task would, and waits for the totals of its groups.</summary>
    public TTotal[] Reduce<TMeasure, TTotal>(Action<int, TMeasure, Cells<TTotal>> kernel, int count, TMeasure measure)
        where TTotal : unmanaged
    {
        var parts = new TTotal[ReductionKernels.Groups(count)];
        using var totals = Allocate<TTotal>(parts.Length);
        Begin().Reduce(kernel, count, measure, totals);
        Read(totals, parts.AsSpan());
        return parts;
    }

    public override void Scan(DeviceArray<int> counts) => new GpuSorting(this, Begin()).Scan(counts);

    // A user may dispose their accelerator as soon as the solver is done, so nothing runs on it in the background.
    public override void Expect(ProductKind product)
    {
        if (!isUsers)
        {
            launcher.Expect(product);
        }
    }

    public override void Enter() => CudaDriver.Enter(accelerator);

    public override void Dispose()
    {
        using var scope = accelerator is CudaAccelerator ? ContextScope.Begin() : default;
        Enter();
        base.Dispose();
        pool.Dispose();
    }

    protected override void Sort(PairCells pairs, int count, int keyBits) => new GpuSorting(this, Begin()).Sort(pairs, count, keyBits);

    private PinnedTransfers? PinnedFor<T>(int length) where T : unmanaged =>
        accelerator is CudaAccelerator && (long)length * Unsafe.SizeOf<T>() >= PinnedTransfers.ChunkBytes
            ? pinned ??= Root.Own(new PinnedTransfers(accelerator, Stream))
            : null;

    private GpuLauncher Begin()
    {
        Queue.BeginKernel();
        return launcher;
    }

    private void BeginRead(int first, int count)
    {
        if (count > 0)
        {
            scalars.SubView(first, count).CopyToCPUUnsafeAsync(Stream, ref scalarMirror.Span[first], count);
        }
    }
}
