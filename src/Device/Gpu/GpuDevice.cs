using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Gpu.Kernels;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using static System.FormattableString;

namespace GpuSelfDual.Devices.Gpu;

/// <summary>Memory and transfers on an ILGPU accelerator: a CUDA GPU, or the emulator that runs the same kernels.</summary>
internal sealed class GpuDevice : ComputeDevice
{
    private readonly Accelerator accelerator;
    private readonly GpuLauncher launcher;
    private readonly ArrayView<double> scalars;

    // Pinned, because copies into it are asynchronous.
    private readonly double[] scalarMirror = GC.AllocateArray<double>(SlotAllocator.Capacity, pinned: true);
    private double[] hostInput = [];
    private double[] hostOutput = [];

    /// <summary>A user's accelerator is driven through its default stream, so that our work is ordered with theirs.</summary>
    public GpuDevice(Accelerator accelerator, int threads, bool useDefaultStream = false)
        : base(threads, PassKernel.MaxUpdates, PassKernel.MaxDots)
    {
        this.accelerator = accelerator;
        try
        {
            Enter();
            Stream = useDefaultStream ? accelerator.DefaultStream : Root.Own(accelerator.CreateStream());
            scalars = Root.Upload<double>(scalarMirror).View();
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

    /// <summary>A user's buffer as a vector, with no copy.</summary>
    public DeviceVector Wrap(ArrayView<double> view) => new(this, new GpuArray<double>(view, null));

    public override DeviceArray<T> Allocate<T>(int length)
    {
        try
        {
            var buffer = accelerator.Allocate1D<T>(Math.Max(length, 1));
            return new GpuArray<T>(buffer.View.BaseView.SubView(0, length), buffer);
        }
        catch (CudaException error) when (error.Error == nameof(CudaError.CUDA_ERROR_OUT_OF_MEMORY))
        {
            const double Mebibyte = 1 << 20;
            double asked = (long)length * Unsafe.SizeOf<T>() / Mebibyte, free = ((CudaAccelerator)accelerator).GetFreeMemory() / Mebibyte;
            throw new DeviceException(
                Invariant($"The GPU is out of memory: {asked:0.##} MiB was asked for, ")
                + Invariant($"and {free:0.##} MiB of {accelerator.MemorySize / Mebibyte:0} MiB is free. ")
                + "The cpu device has the host's memory to use.",
                error,
                isOutOfMemory: true);
        }
    }

    public override void Write<T>(ReadOnlySpan<T> source, DeviceArray<T> target)
    {
        if (!source.IsEmpty)
        {
            target.View().CopyFromCPU(Stream, source);
        }
    }

    public override void Read<T>(DeviceArray<T> source, Span<T> target) => source.View().CopyToCPU(Stream, target[..source.Length]);

    public override unsafe DeviceMatrix Arrange(Workspace workspace, HostRows<double> a) => new CsrMatrix(
        workspace.Upload<int>(new(a.Starts, a.Rows + 1)), workspace.Upload<int>(new(a.Columns, a.Count)),
        workspace.Upload<double>(new(a.Values, a.Count)));

    public override unsafe DeviceMatrix Arrange(Workspace workspace, HostRows<float> a, DeviceArray<double>? diagonal) => new SingleMatrix(
        workspace.Upload<int>(new(a.Starts, a.Rows + 1)), workspace.Upload<int>(new(a.Columns, a.Count)),
        workspace.Upload<float>(new(a.Values, a.Count)), diagonal);

    public override void Run(Pass pass) => launcher.Run(pass);

    public override void Run(ReadOnlySpan<long> program) => launcher.Run(program);

    public override int ReadScalars(int first, Span<double> values)
    {
        BeginRead(SlotAllocator.Halt, 1);
        BeginRead(first, values.Length);
        Stream.Synchronize();
        scalarMirror.AsSpan(first, values.Length).CopyTo(values);
        return (int)scalarMirror[SlotAllocator.Halt];
    }

    public override void RunOnHost(DeviceVector x, DeviceVector y, Action<ReadOnlySpan<double>, Span<double>> function)
    {
        if (hostInput.Length < Math.Max(x.Length, y.Length))
        {
            hostInput = new double[Math.Max(x.Length, y.Length)];
            hostOutput = new double[hostInput.Length];
        }

        Queue.Flush();
        BeginRead(SlotAllocator.Halt, 1);
        Read(x.Array, hostInput.AsSpan());
        if (scalarMirror[SlotAllocator.Halt] == 0)
        {
            function(hostInput.AsSpan(0, x.Length), hostOutput.AsSpan(0, y.Length));
            Write(hostOutput.AsSpan(0, y.Length), y.Array);
        }
    }

    public override void Solve(TridiagonalLines lines, DeviceVector b, DeviceVector x) => Begin().Solve(lines, b, x);

    public override void Solve(TriangularMatrix triangle, DeviceVector b, DeviceVector x) => Begin().Solve(triangle, b, x);

    public override void Relax(GridLevel level, in LineSet lines, DeviceVector b, DeviceVector x) => Begin().Relax(level, lines, b, x);

    public override void Restrict(GridLevel level, GridTransfer transfer, DeviceVector x, DeviceVector coarse) =>
        Begin().Restrict(level, transfer, x, coarse);

    public override void Prolong(GridLevel level, GridTransfer transfer, DeviceVector coarse, DeviceVector x) =>
        Begin().Prolong(transfer, coarse, x);

    // ILGPU sets the context only when its own record of the thread changes, which another CUDA library does not update.
    public override void Enter()
    {
        if (accelerator is CudaAccelerator { IsDisposed: false })
        {
            CudaDriver.CurrentContext = accelerator.NativePtr;
        }
    }

    public override void Dispose()
    {
        using var scope = accelerator is CudaAccelerator ? ContextScope.Begin() : default;
        Enter();
        base.Dispose();
    }

    private GpuLauncher Begin()
    {
        Queue.BeginKernel();
        return launcher;
    }

    private void BeginRead(int first, int count)
    {
        if (count > 0)
        {
            scalars.SubView(first, count).CopyToCPUUnsafeAsync(Stream, ref MemoryMarshal.GetReference(scalarMirror.AsSpan(first)), count);
        }
    }
}
