using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices;
using GpuSelfDual.Matrices.Native;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Preconditioners.Incomplete;

/// <summary>Applies the inverse of <see cref="BlockFactors"/>. The CPU substitutes exactly, and a GPU sweeps.</summary>
internal static unsafe class BlockInverse
{
    public static Operator Of(Workspace workspace, BlockFactors factors)
    {
        if (workspace.Device is not CpuDevice cpu)
        {
            return BySweeps(workspace, factors);
        }

        var (lower, upper) = (factors.Order.Lower.With(factors.Lower), factors.Order.Upper.With(factors.Upper));
        var onCpu = new CpuBlockFactors(
            workspace.Workers, factors.Side, lower, upper, factors.InversePivots.Pointer, factors.Order.Blocks.Colours);
        return Operator.From((b, x) => cpu.Solve(onCpu, b, x, transposed: false), (b, x) => cpu.Solve(onCpu, b, x, transposed: true));
    }

    private static Operator BySweeps(Workspace workspace, BlockFactors factors)
    {
        workspace.Device.Expect(ProductKind.SingleRows);
        var (order, side, count) = (factors.Order, factors.Side, factors.Order.Lower.Rows);
        var ones = workspace.Vector([.. Enumerable.Repeat(1.0, side * count)]);
        DeviceMatrix Arrange(SparsePattern pattern, HostArray<float> values, bool transposed)
        {
            var entries = BlockMatrix.Expand(count, side, pattern.Starts, pattern.Columns, values.Pointer);
            return InSinglePrecision(workspace, transposed ? entries.Transpose(workspace.Workers) : entries);
        }

        var (lower, upper) = (Arrange(order.Lower, factors.Lower, false), Arrange(order.Upper, factors.Upper, false));
        int sweeps = workspace.Device.Alone(() => TriangleSweeps.Count(workspace, lower, upper, ones));
        var triangles = Operator.WithLazyTranspose(
            TriangleSweeps.Of(workspace, lower, upper, ones, sweeps),
            () => TriangleSweeps.Of(
                workspace, Arrange(order.Upper, factors.Upper, true), Arrange(order.Lower, factors.Lower, true), ones, sweeps));
        var pivots = BlockMatrix.ExpandDiagonal(count, side, factors.InversePivots.Pointer);
        return pivots.ToOperator(workspace).Then(triangles, workspace, side * count);
    }

    private static DeviceMatrix InSinglePrecision(Workspace workspace, SparseMatrix a)
    {
        fixed (int* starts = a.Starts, columns = a.Columns)
        fixed (float* values = Array.ConvertAll(a.Entries, entry => (float)entry))
        {
            return workspace.Device.Arrange(workspace, new HostRows<float>(a.RowCount, starts, columns, values), null);
        }
    }
}
