using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Matrices;

namespace GpuSelfDual.Operators;

/// <summary>Puts matrices on the device.</summary>
internal static class MatrixOperators
{
    /// <summary>By diagonals where the matrix has few, and in CSR form otherwise.</summary>
    public static Operator ToOperator(this HostMatrix matrix, Workspace workspace)
    {
        if (matrix.Diagonals is not { } storage)
        {
            return matrix.Csr.ToOperator(workspace);
        }

        var diagonals = new DiagonalMatrix(workspace.Upload<int>(storage.Offsets), workspace.Share(storage.Values), storage.Pitch);
        if (!workspace.Device.IsAccelerator && matrix.Grid is { } grid)
        {
            var (period, repeating) = storage.FindRepeats(workspace.Workers, grid);
            diagonals = diagonals with { Period = period, Repeating = repeating };
        }

        return Operator.From(diagonals.Multiply, (diagonals with { IsTransposed = true }).Multiply);
    }

    public static Operator ToOperator(this SparseMatrix matrix, Workspace workspace) =>
        Operator.WithLazyTranspose(matrix.Upload(workspace).Multiply, () => matrix.TransposeOnDevice(workspace));

    public static Action<DeviceVector, DeviceVector> TransposeOnDevice(this SparseMatrix matrix, Workspace workspace) =>
        matrix.Transpose(workspace.Workers).Upload(workspace).Multiply;

    public static unsafe DeviceMatrix Upload(this SparseMatrix matrix, Workspace workspace)
    {
        fixed (int* starts = matrix.Starts, columns = matrix.Columns)
        fixed (double* values = matrix.Entries)
        {
            return workspace.Device.Arrange(workspace, new HostRows<double>(matrix.RowCount, starts, columns, values));
        }
    }
}
