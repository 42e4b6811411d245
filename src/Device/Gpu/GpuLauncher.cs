using System.Runtime.InteropServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Gpu.Kernels;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using ILGPU;
using ILGPU.Runtime;

namespace GpuSelfDual.Devices.Gpu;

/// <summary>Turns device operations into kernel arguments and launch sizes. It never waits for the device.</summary>
internal sealed class GpuLauncher(
    Accelerator accelerator, AcceleratorStream stream, ArrayView<double> scalars, ArrayView<double> partialSums)
{
    private readonly KernelSet kernels = KernelSet.For(accelerator);
    private readonly int groupSize = Math.Min(GroupSum.MaxGroupSize, accelerator.MaxNumThreadsPerGroup);

    // An emulated barrier stops real threads, and a scan has one in every round. So there a single thread takes a line.
    private int ScanSize => accelerator.AcceleratorType == AcceleratorType.CPU ? 1 : groupSize;

    public void Run(Pass pass)
    {
        var size = new KernelConfig(PassKernel.Groups(pass.Length), groupSize);
        var work = new PassKernel.Statements(
            UpdateAt(pass, 0), UpdateAt(pass, 1), UpdateAt(pass, 2), UpdateAt(pass, 3), DotAt(pass, 0), DotAt(pass, 1), DotAt(pass, 2));
        switch (pass.Product)
        {
            case (DiagonalMatrix a, var x, var y):
                var product = new DiagonalProduct(a.Offsets.View(), a.Values.View(), a.Pitch, a.IsTransposed ? 1 : 0, x.View(), y.View());
                kernels.DiagonalPass.Value(stream, size, pass.Length, product, work, scalars, partialSums);
                break;
            case (CsrMatrix a, var x, var y):
                SumLongRows(kernels.LongRows, a.LongRows, a.View(), x);
                kernels.CsrPass.Value(stream, size, pass.Length, new CsrProduct(a.View(), x.View(), y.View()), work, scalars, partialSums);
                break;
            case (SingleMatrix a, var x, var y):
                SumLongRows(kernels.LongSingleRows, a.LongRows, a.View(), x);
                var single = new SingleProduct(a.View(), a.Diagonal?.View() ?? scalars.SubView(0, 0), x.View(), y.View());
                kernels.SinglePass.Value(stream, size, pass.Length, single, work, scalars, partialSums);
                break;
            default:
                kernels.PlainPass.Value(stream, size, pass.Length, default, work, scalars, partialSums);
                break;
        }
    }

    public void Run(ReadOnlySpan<long> program)
    {
        var words = default(ScalarKernel.Words64);
        program.CopyTo(MemoryMarshal.Cast<ScalarKernel.Words64, long>(new Span<ScalarKernel.Words64>(ref words)));
        kernels.Program.Value(stream, new KernelConfig(1, groupSize), program.Length, words, scalars, partialSums);
    }

    public void Solve(TridiagonalLines lines, DeviceVector b, DeviceVector x)
    {
        var shape = new RecurrenceShape(x.Length, lines.Stride, lines.BlockLength);
        var pivots = lines.InversePivots.View();
        Solve(shape, new Recurrence(Recurrence.Forward, lines.Lower.View(), pivots, b.View(), x.View()), lines.Room.View());
        Solve(shape, new Recurrence(Recurrence.Backward, lines.Upper.View(), pivots, x.View(), x.View()), lines.Room.View());
    }

    public void Run(RowStep[] steps, DeviceArray<RowStep> copy)
    {
        for (int first = 0, end; first < steps.Length; first = end)
        {
            end = first + 1;
            if (steps[first].Count > RowStep.Short)
            {
                ForEach(steps[first].Count, steps[first]);
                continue;
            }

            while (end < steps.Length && steps[end].Count <= RowStep.Short)
            {
                end++;
            }

            kernels.Steps.Value(stream, new KernelConfig(1, ScanSize), copy.Cells, first, end);
        }
    }

    public void Relax(
        GridLevel level, ReadOnlySpan<LineSet> sweep, DeviceVector b, DeviceVector x, FinerLevel? restrictFrom, FinerLevel? prolongTo)
    {
        var finer = restrictFrom ?? prolongTo;
        bool isFused = !sweep.IsEmpty && finer?.Transfer.Coarsening is { Width: 1, HasSeamAlong: false };
        if (!isFused && restrictFrom is var (grid, (halving, weights), source))
        {
            ForEach(b.Length, new RestrictGrid(grid.Cells(), halving, weights.Cells, source.Cells, b.Cells));
        }

        var fused = isFused
            ? new FinerCells(finer!.Value.Grid.Cells(), restrictFrom?.X.Cells ?? default, prolongTo?.X.Cells ?? default)
            : default;
        foreach (var lines in sweep)
        {
            kernels.Relax.Value(stream, GroupEach(lines.Size, level.Shape), level.Cells(), lines, fused, b.Cells, x.Cells, scalars);
        }

        if (!isFused && prolongTo is var (_, transfer, target))
        {
            ForEach(target.Length, new ProlongGrid(transfer.Coarsening, transfer.Weights.Cells, x.Cells, target.Cells));
        }
    }

    public void Factor(GridLevel level) => kernels.Factor.Value(stream, GroupEach(level.Shape.LineCount, level.Shape), level.Cells());

    public void ForEach<TTask>(int count, TTask task) where TTask : unmanaged, ITask
    {
        if (count > 0)
        {
            kernels.Of<TTask>()(stream, ThreadEach(count), count, task);
        }
    }

    public void Reduce<TMeasure, TTotal>(
        Action<int, TMeasure, Cells<TTotal>> kernel, int count, TMeasure measure, DeviceArray<TTotal> totals) where TTotal : unmanaged =>
        kernels.Of(kernel)(stream, new KernelConfig(totals.Length, ScanSize), count, measure, totals.Cells);

    public void ScanTiles(DeviceArray<int> items, DeviceArray<int> totals) =>
        kernels.Scan.Value(stream, new KernelConfig(totals.Length, ScanSize), items.Length, items.Cells, totals.Cells);

    public void RankDigits(Cells<int> keys, int shift, DeviceArray<int> ranks, DeviceArray<int> counts) => kernels.Rank.Value(
        stream, new KernelConfig(ScanKernels.Tiles(ranks.Length), ScanSize), ranks.Length, keys, shift, ranks.Cells, counts.Cells);

    public void Expect(ProductKind product)
    {
        switch (product)
        {
            case ProductKind.Diagonals:
                kernels.DiagonalPass.Expect();
                break;
            case ProductKind.Rows:
                kernels.CsrPass.Expect();
                break;
            default:
                kernels.SinglePass.Expect();
                break;
        }
    }

    private void SumLongRows<TValues>(
        LazyKernel<KernelSet.LongRowLauncher<TValues>> kernel, LongRows? rows, CsrView<TValues> matrix, DeviceVector x)
        where TValues : struct, IValues
    {
        if (rows is not null)
        {
            kernel.Value(stream, new KernelConfig(rows.Pieces, groupSize), matrix, x.View(), scalars);
        }
    }

    // A group for each line, of no more warps than a line fills.
    private KernelConfig GroupEach(int lines, GridShape shape) =>
        new(lines, Math.Min(ScanSize, (((shape.Nx - 1) / accelerator.WarpSize) + 1) * accelerator.WarpSize));

    private void Solve(RecurrenceShape shape, Recurrence recurrence, ArrayView<double> room)
    {
        var launch = shape.Stride == 1 ? kernels.Contiguous.Value : kernels.Strided.Value;
        var size = shape.Stride == 1 ? new KernelConfig(shape.Pieces, ScanSize) : ThreadEach(shape.Pieces);
        if (!shape.IsChained)
        {
            launch(stream, size, shape, recurrence, new Carries(Carries.Unchained, scalars, scalars), scalars);
            return;
        }

        ArrayView<double> multipliers = room.SubView(0, shape.Pieces), offsets = room.SubView(shape.Pieces, shape.Pieces);
        launch(stream, size, shape, recurrence, new Carries(Carries.Reduce, multipliers, offsets), scalars);
        var rest = shape.Reduced.IsChained ? room.SubView(2 * shape.Pieces) : room;
        Solve(shape.Reduced, new Recurrence(Recurrence.Segments, multipliers, multipliers, offsets, offsets), rest);
        launch(stream, size, shape, recurrence, new Carries(Carries.Finish, multipliers, offsets), scalars);
    }

    private KernelConfig ThreadEach(int count) => new(((count - 1) / groupSize) + 1, groupSize);

    // ILGPU needs a valid view in every argument, so unused ones get the scalars'.
    private PassKernel.UpdateView UpdateAt(Pass pass, int index)
    {
        if (index >= pass.Updates.Count)
        {
            var none = TermAt(default, 0);
            return new(scalars, PassKernel.UpdateView.Absent, Term.NoSlot, none, none, none);
        }

        var (target, value, condition, isProduct) = pass.Updates[index];
        return new(
            target.View(), isProduct ? PassKernel.UpdateView.Product : value.Count, condition,
            TermAt(value, 0), TermAt(value, 1), TermAt(value, 2));
    }

    private PassKernel.TermView TermAt(in Combination value, int index) =>
        index < value.Count ? new(value[index].Vector.View(), value[index].Slot, value[index].Factor) : new(scalars, Term.NoSlot, 0);

    private PassKernel.DotView DotAt(Pass pass, int index) => index < pass.Dots.Count
        ? new(pass.Dots[index].Left.View(), pass.Dots[index].Right.View(), pass.Dots[index].Number)
        : new(scalars, scalars, PassKernel.DotView.Absent);
}
