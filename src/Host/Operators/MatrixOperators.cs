using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Matrices;

namespace GpuSelfDual.Operators;

/// <summary>Puts matrices on the device.</summary>
internal static class MatrixOperators
{
    public static Operator ToOperator(this HostMatrix matrix) =>
        Operator.WithLazyTranspose(matrix.Layout.Multiply, () => matrix.TransposedLayout.Multiply).ForBundles(
            matrix.Layout is SlicedMatrix);

    /// <summary>By rows, however few diagonals it has.</summary>
    public static Operator ToOperator(this SparseMatrix matrix, Workspace workspace) => Operator.WithLazyTranspose(
        matrix.Upload(workspace).Multiply, () => matrix.Transpose(workspace.Workers).Upload(workspace).Multiply);

    public static DeviceMatrix Upload(this SparseMatrix matrix, Workspace workspace) =>
        matrix.WithRows(rows => workspace.Device.Arrange(workspace, rows));
}
