using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Layouts;

/// <summary>A matrix that is triangular in some order of its rows, stored in that order.</summary>
/// <param name="OffDiagonal">Its row k holds the off-diagonal entries of row Rows[k].</param>
/// <param name="Rows">The order of substitution.</param>
/// <param name="InverseDiagonal">One entry for each of <paramref name="Rows"/>, in that order.</param>
/// <param name="LevelStarts">Splits that order into runs of independent rows, then its end. Only accelerators need it.</param>
internal sealed record TriangularMatrix(
    CsrMatrix OffDiagonal, DeviceArray<int> Rows, DeviceArray<double> InverseDiagonal, int[] LevelStarts);
