using System.Runtime.InteropServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Gpu.Kernels;
using GpuSelfDual.Devices.Layouts;
using ILGPU;
using ILGPU.Runtime;

namespace GpuSelfDual.Devices.Gpu;

/// <summary>Turns device operations into kernel arguments and launch sizes. It never waits for the device.</summary>
internal sealed class GpuLauncher(
    Accelerator accelerator, AcceleratorStream stream, ArrayView<double> scalars, ArrayView<double> partialSums)
{
    private readonly KernelSet kernels = KernelSet.For(accelerator);
    private readonly int groupSize = Math.Min(GroupSum.MaxGroupSize, accelerator.MaxNumThreadsPerGroup);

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
                kernels.CsrPass.Value(stream, size, pass.Length, new CsrProduct(a.View(), x.View(), y.View()), work, scalars, partialSums);
                break;
            case (SingleMatrix a, var x, var y):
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

    public void Solve(TriangularMatrix triangle, DeviceVector b, DeviceVector x)
    {
        for (int level = 0; level + 1 < triangle.LevelStarts.Length; level++)
        {
            (int first, int end) = (triangle.LevelStarts[level], triangle.LevelStarts[level + 1]);
            var size = new KernelConfig(((end - first - 1) / PassKernel.TileLength) + 1, groupSize);
            kernels.Substitute.Value(
                stream, size, first, end, triangle.OffDiagonal.View(), triangle.Rows.View(), triangle.InverseDiagonal.View(),
                b.View(), x.View(), scalars);
        }
    }

    public void Relax(GridLevel level, in LineSet lines, DeviceVector b, DeviceVector x)
    {
        int warps = ((level.Shape.Nx - 1) / accelerator.WarpSize) + 1;
        var size = new KernelConfig(lines.Size, Math.Min(groupSize, warps * accelerator.WarpSize));
        kernels.Relax.Value(stream, size, level.View(), lines, b.View(), x.View(), scalars);
    }

    public void Restrict(GridLevel level, GridTransfer transfer, DeviceVector x, DeviceVector coarse) => kernels.Restrict.Value(
        stream, ThreadEach(coarse.Length), level.View(), transfer.Coarsening, transfer.Weights.View(), x.View(), coarse.View(), scalars);

    public void Prolong(GridTransfer transfer, DeviceVector coarse, DeviceVector x) =>
        kernels.Prolong.Value(stream, ThreadEach(x.Length), transfer.Coarsening, transfer.Weights.View(), coarse.View(), x.View(), scalars);

    private void Solve(RecurrenceShape shape, Recurrence recurrence, ArrayView<double> room)
    {
        var launch = shape.Stride == 1 ? kernels.Contiguous.Value : kernels.Strided.Value;
        var size = shape.Stride == 1 ? new KernelConfig(shape.Pieces, groupSize) : ThreadEach(shape.Pieces);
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
