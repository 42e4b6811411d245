using System.Buffers;
using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Cpu;

/// <summary>SIMD kernels on the host's threads. Results have the same bits for any thread count.</summary>
internal sealed unsafe class CpuDevice : ComputeDevice
{
    private readonly double[] scalars = ArrayPool<double>.Shared.Rent(SlotAllocator.Capacity);
    private readonly CpuPass passes;
    private readonly CpuTridiagonal tridiagonal;
    private readonly CpuGrid grid;
    private bool isDisposed;

    public CpuDevice(int threads)
        : base(threads, updatesPerPass: 32, dotsPerPass: CommandQueue.PendingDots)
    {
        scalars.AsSpan().Clear();
        passes = new CpuPass(Workers, scalars);
        tridiagonal = new CpuTridiagonal(Workers);
        grid = new CpuGrid(Workers);
    }

    public override string Name => "cpu";

    public override bool IsAccelerator => false;

    private bool IsHalted => scalars[SlotAllocator.Halt] != 0;

    public override DeviceArray<T> Allocate<T>(int length) => new HostArray<T>(length);

    public override void Write<T>(ReadOnlySpan<T> source, DeviceArray<T> target, int first = 0) =>
        Copy(source, ((HostArray<T>)target).Span[first..]);

    public override void Read<T>(DeviceArray<T> source, int first, Span<T> target) =>
        Copy(((HostArray<T>)source).Span.Slice(first, target.Length), target);

    public override void Copy<T>(DeviceArray<T> source, int from, DeviceArray<T> target, int to, int count) =>
        Read(source, from, ((HostArray<T>)target).Span.Slice(to, count));

    public override DeviceMatrix Arrange(Workspace workspace, HostRows<double> a) => SlicedMatrix.Pack(workspace, a, null);

    public override DeviceMatrix Arrange(Workspace workspace, HostRows<float> a, DeviceArray<double>? diagonal) =>
        SlicedMatrix.Pack(workspace, a, diagonal);

    public override void Dispose()
    {
        base.Dispose();
        if (!isDisposed)
        {
            isDisposed = true;
            ArrayPool<double>.Shared.Return(scalars);
        }
    }

    public override void Run(Pass pass)
    {
        if (!IsHalted)
        {
            passes.Run(pass);
        }
    }

    [MethodImpl(Simd.Hot)]
    public override void Run(ReadOnlySpan<long> program)
    {
        for (int at = 0; at < program.Length;)
        {
            var step = new Instruction(program[at]);
            if (IsHalted && step.Opcode != Opcode.Resume)
            {
                return;
            }

            scalars[step.Target] = step.Opcode switch
            {
                Opcode.Constant => BitConverter.Int64BitsToDouble(program[at + 1]),
                Opcode.Sum => passes.Sum(step.A, (int)program[at + 1]),
                Opcode.HaltUnless => scalars[step.A] == 0 ? step.B : 0,
                Opcode.Resume => 0,
                _ => step.Evaluate(scalars[step.A], scalars[step.B], scalars[step.C]),
            };
            at += step.Length;
        }
    }

    public override int ReadScalars(int first, Span<double> values)
    {
        scalars.AsSpan(first, values.Length).CopyTo(values);
        return (int)scalars[SlotAllocator.Halt];
    }

    public override void RunOnHost(DeviceVector x, DeviceVector y, VectorFunction function)
    {
        if (Begin())
        {
            function(new ReadOnlySpan<double>(x.Data(), x.Length), new Span<double>(y.Data(), y.Length));
        }
    }

    public override void Solve(TridiagonalLines lines, DeviceVector b, DeviceVector x)
    {
        if (Begin())
        {
            tridiagonal.Solve(lines, b, x);
        }
    }

    /// <summary>x = M⁻¹b; b and x may be one vector. Its few long chains would leave a GPU idle, so only the CPU has it.</summary>
    public void Solve(CpuFactors factors, DeviceVector b, DeviceVector x)
    {
        if (Begin())
        {
            factors.Solve(b, x);
        }
    }

    /// <summary>The same for factors of dense blocks, or for their transpose. Here b is not x.</summary>
    public void Solve(CpuBlockFactors factors, DeviceVector b, DeviceVector x, bool transposed)
    {
        if (!Begin())
        {
            return;
        }

        if (transposed)
        {
            factors.SolveTransposed(b, x);
        }
        else
        {
            factors.Solve(b, x);
        }
    }

    public void Multiply(CpuBlockMatrix blocks, DeviceVector x, DeviceVector y)
    {
        if (Begin())
        {
            blocks.Multiply(x, y);
        }
    }

    /// <summary>y = S·p(ÂᵀÂ)·S·x. It is arranged around a processor's caches, so a GPU has its own.</summary>
    public void Apply(CpuChebyshev polynomial, DeviceVector x, DeviceVector y, double norm)
    {
        if (Begin())
        {
            polynomial.Apply(x, y, norm);
        }
    }

    public override void Relax(
        GridLevel level, ReadOnlySpan<LineSet> sweep, DeviceVector b, DeviceVector x, FinerLevel? restrictFrom, FinerLevel? prolongTo)
    {
        if (!Begin())
        {
            return;
        }

        if (restrictFrom is { } from)
        {
            grid.Transfer(CpuGrid.Operation.Restrict, from.Grid, from.Transfer, from.X, b);
        }

        foreach (ref readonly var lines in sweep)
        {
            grid.Relax(level, lines, b, x);
        }

        if (prolongTo is { } to)
        {
            grid.Transfer(CpuGrid.Operation.Prolong, to.Grid, to.Transfer, to.X, x);
        }
    }

    public override void ForEach<TTask>(int count, TTask task)
    {
        const int ChunkLength = 4096;
        Queue.BeginKernel();
        if (count <= ChunkLength)
        {
            RunTask(task, 0, count);
        }
        else
        {
            ShareTask(task, count, ChunkLength);
        }
    }

    public override void Scan(DeviceArray<int> counts)
    {
        Queue.BeginKernel();
        CpuSorting.Scan(((HostArray<int>)counts).Span);
    }

    protected override void Sort(PairCells pairs, int count, int keyBits)
    {
        Queue.BeginKernel();
        CpuSorting.Sort(this, pairs, count, keyBits);
    }

    [MethodImpl(Simd.Hot)]
    private static void RunTask<TTask>(TTask task, int first, int end) where TTask : unmanaged, ITask
    {
        for (int index = first; index < end; index++)
        {
            task.Run(index);
        }
    }

    private void ShareTask<TTask>(TTask task, int count, int length) where TTask : unmanaged, ITask =>
        Workers.For(((count - 1) / length) + 1, chunk => RunTask(task, chunk * length, (int)Math.Min(count, (chunk + 1L) * length)));

    // One thread cannot use all of the memory's bandwidth, nor fault fresh pages in as fast.
    private void Copy<T>(ReadOnlySpan<T> source, Span<T> target) where T : unmanaged
    {
        const int ChunkLength = 1 << 16;
        if (source.Length <= ChunkLength)
        {
            source.CopyTo(target);
            return;
        }

        fixed (T* pinnedSource = source, pinnedTarget = target[..source.Length])
        {
            T* from = pinnedSource, to = pinnedTarget;
            int length = source.Length;
            Workers.For(((length - 1) / ChunkLength) + 1, chunk =>
            {
                int first = chunk * ChunkLength, count = Math.Min(ChunkLength, length - first);
                new ReadOnlySpan<T>(from + first, count).CopyTo(new Span<T>(to + first, count));
            });
        }
    }

    // Runs what is queued, and says whether the next kernel should run.
    private bool Begin()
    {
        Queue.BeginKernel();
        return !IsHalted;
    }
}
