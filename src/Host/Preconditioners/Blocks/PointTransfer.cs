using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices;
using GpuSelfDual.Matrices.Native;
using GpuSelfDual.Operators;
using GpuSelfDual.Preconditioners.Incomplete;
using GpuSelfDual.Preconditioners.Multigrid.Algebraic;

namespace GpuSelfDual.Preconditioners.Blocks;

/// <summary>The way from a level of points to the next and back. All fields take the transfers that one of them would have alone.</summary>
internal sealed unsafe class PointTransfer
{
    private readonly Workspace workspace;
    private readonly SmoothedTransfer transfer;
    private readonly HostArray<double> weights;
    private readonly int side;

    private PointTransfer(Workspace workspace, BlockMatrix fine, SmoothedTransfer transfer, HostArray<double> weights)
    {
        this.workspace = workspace;
        this.transfer = transfer;
        this.weights = weights;
        side = fine.Side;
        Coarse = new BlockGalerkin(fine, transfer, weights).Build(workspace);
        CoarseWeights = FixEmptyRows();
    }

    public BlockMatrix Coarse { get; }

    /// <summary>Ones, but for a field that is fixed throughout an aggregate.</summary>
    public HostArray<double> CoarseWeights { get; }

    /// <summary>Null if the points do not coarsen. Coarse equations sum the rows with these weights, 0 for fixed unknowns.</summary>
    public static PointTransfer? Of(Workspace workspace, BlockMatrix fine, HostArray<double> weights, Range slots)
    {
        using var scratch = workspace.Child();
        var field = FieldOf(workspace, fine, weights, slots);
        var level = LevelMatrix.Of(scratch, field, field.UnitScale(workspace.Workers));
        var aggregates = PairwiseAggregation.Of(scratch, level, null);
        return aggregates.Count == 0 || aggregates.Count > AlgebraicLevel.SlowestCoarsening * fine.Count
            ? null
            : new PointTransfer(workspace, fine, new SmoothedTransfer(workspace, level, aggregates, null, isSmoothed: true), weights);
    }

    /// <summary>P·(an inverse of the coarse matrix)·RW.</summary>
    public Operator Around(Operator below)
    {
        workspace.Device.Expect(ProductKind.SingleRows);
        var down = Operator.WithLazyTranspose(
            ForEachField(transfer.Down, transfer.R), () => ForEachField(transfer.Up, transfer.TransposedR));
        var up = Operator.WithLazyTranspose(
            ForEachField(transfer.Up, transfer.P), () => ForEachField(transfer.Down, transfer.TransposeP()));
        var free = Operator.Diagonal(workspace, Array.ConvertAll(weights.Span.ToArray(), weight => weight == 0 ? 0.0 : 1));
        return Operator.Diagonal(workspace, weights.Span).Then(down, workspace, weights.Length)
            .Then(below, workspace, CoarseWeights.Length)
            .Then(up, workspace, CoarseWeights.Length)
            .Then(free, workspace, weights.Length);
    }

    // The sum of some fields' couplings to themselves, with a positive diagonal. A fixed unknown keeps only its diagonal entry.
    private static SparseMatrix FieldOf(Workspace workspace, BlockMatrix a, HostArray<double> weights, Range slots)
    {
        var (side, pattern) = (a.Side, a.Pattern);
        int[] starts = [.. Enumerable.Range(0, a.Count + 1).Select(point => pattern.Starts[point] + point)];
        var field = new SparseMatrix(a.Count, a.Count, starts, new int[starts[^1]], new double[starts[^1]]);
        workspace.Workers.ForRanges(a.Count, Ranges.Length, [MethodImpl(Simd.Hot)] (first, end) =>
        {
            for (int point = first; point < end; point++)
            {
                int from = pattern.Starts[point], to = pattern.Starts[point + 1], own = starts[point];
                for (int k = from; k < to; k++)
                {
                    own += pattern.Columns[k] < point ? 1 : 0;
                    field.Columns[k + point + (pattern.Columns[k] > point ? 1 : 0)] = pattern.Columns[k];
                }

                field.Columns[own] = point;
                for (int slot = slots.Start.Value; slot < slots.End.Value; slot++)
                {
                    double diagonal = a.Diagonal.Pointer[((nint)point * side * side) + (slot * (side + 1))];
                    double factor = Math.CopySign(weights.Pointer[(point * side) + slot], diagonal);
                    field.Entries[own] += factor * diagonal;
                    for (int k = from; k < to; k++)
                    {
                        float entry = a.Values.Pointer[((nint)k * side * side) + (slot * (side + 1))];
                        field.Entries[k + point + (k + point >= own ? 1 : 0)] += factor * entry;
                    }
                }
            }
        });
        return field;
    }

    [MethodImpl(Simd.Hot)]
    private HostArray<double> FixEmptyRows()
    {
        var coarseWeights = workspace.HostArray<double>(Coarse.Count * side);
        for (int point = 0; point < Coarse.Count; point++)
        {
            for (int slot = 0; slot < side; slot++)
            {
                int k = transfer.Down.Starts[point], end = transfer.Down.Starts[point + 1];
                while (k < end && weights.Pointer[(transfer.Down.Columns[k] * side) + slot] * transfer.R.Pointer[k] == 0)
                {
                    k++;
                }

                coarseWeights.Pointer[(point * side) + slot] = k < end ? 1 : 0;
                Coarse.Diagonal.Pointer[((nint)point * side * side) + (slot * (side + 1))] += k < end ? 0 : 1;
            }
        }

        return coarseWeights;
    }

    [MethodImpl(Simd.Hot)]
    private Action<DeviceVector, DeviceVector> ForEachField(SparsePattern pattern, HostArray<float> values)
    {
        using HostArray<int> starts = new((pattern.Rows * side) + 1), columns = new(pattern.Count * side);
        using var entries = new HostArray<float>(pattern.Count * side);
        int count = starts.Pointer[0] = 0;
        for (int point = 0; point < pattern.Rows; point++)
        {
            for (int slot = 0; slot < side; slot++)
            {
                for (int k = pattern.Starts[point]; k < pattern.Starts[point + 1]; k++)
                {
                    columns.Pointer[count] = (pattern.Columns[k] * side) + slot;
                    entries.Pointer[count++] = values.Pointer[k];
                }

                starts.Pointer[(point * side) + slot + 1] = count;
            }
        }

        var rows = new HostRows<float>(pattern.Rows * side, starts.Pointer, columns.Pointer, entries.Pointer);
        return workspace.Device.Arrange(workspace, rows, null).Multiply;
    }
}
