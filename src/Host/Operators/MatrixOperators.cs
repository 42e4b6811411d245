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
        Operator.WithLazyTranspose(matrix.Upload(workspace).Multiply, () => matrix.TransposeOnDevice(workspace)).ForBundles();

    public static Action<DeviceVector, DeviceVector> TransposeOnDevice(this SparseMatrix matrix, Workspace workspace) =>
        matrix.Transpose(workspace.Workers).Upload(workspace).Multiply;

    public static DeviceMatrix Upload(this SparseMatrix matrix, Workspace workspace) =>
        matrix.WithRows(rows => workspace.Device.Arrange(workspace, rows));
}
