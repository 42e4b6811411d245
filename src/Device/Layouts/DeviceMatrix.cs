using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Layouts;

/// <summary>A matrix that a pass can multiply by.</summary>
internal abstract record DeviceMatrix;

internal sealed record CsrMatrix(DeviceArray<int> Starts, DeviceArray<int> Columns, DeviceArray<double> Values) : DeviceMatrix
{
    public LongRows? LongRows { get; init; }

    public RowCells Cells => new(Starts.Cells, Columns.Cells, Values.Cells);
}

/// <summary>CSR entries in single precision, for preconditioners. A diagonal, if given, is added to them.</summary>
internal sealed record SingleMatrix(
    DeviceArray<int> Starts, DeviceArray<int> Columns, DeviceArray<float> Values, DeviceArray<double>? Diagonal = null) : DeviceMatrix
{
    public LongRows? LongRows { get; init; }
}

/// <summary>
/// A square matrix by diagonals: A[i, i + Offsets[k]] is Values[k·Pitch + i]. It needs no column indices, and the
/// same storage serves for the transpose.
/// </summary>
internal sealed record DiagonalMatrix(DeviceArray<int> Offsets, DeviceArray<double> Values, int Pitch, bool IsTransposed = false)
    : DeviceMatrix
{
    public const int MaxDiagonals = 32;

    /// <summary>
    /// Bit k is set if diagonal k repeats itself every <see cref="Period"/> rows, as constant coefficients on a grid do.
    /// The CPU then reads its first period over and over, from the cache.
    /// </summary>
    public uint Repeating { get; init; }

    public int Period { get; init; }
}
