using GpuSelfDual.Devices.Layouts;
using ILGPU;

namespace GpuSelfDual.Devices.Gpu.Kernels;

/// <summary>The product at the start of a pass. Thread t of the group writes rows first + t, first + t + group size...</summary>
internal interface IRowProduct
{
    void Multiply(int first, int end, ArrayView<double> shared);
}

internal readonly struct NoProduct(int unused) : IRowProduct
{
    /// <summary>A kernel argument cannot be empty.</summary>
    public int Unused { get; } = unused;

    public void Multiply(int first, int end, ArrayView<double> shared)
    {
    }
}

/// <summary>Neighbouring threads read neighbouring entries of each diagonal and of x.</summary>
internal readonly struct DiagonalProduct(
    ArrayView<int> offsets, ArrayView<double> values, int pitch, int transposed, ArrayView<double> x, ArrayView<double> y) : IRowProduct
{
    public void Multiply(int first, int end, ArrayView<double> shared)
    {
        for (int i = first + Group.IdxX; i < end; i += Group.DimX)
        {
            double sum = 0;
            for (int k = 0; k < offsets.IntLength; k++)
            {
                int column = transposed != 0 ? i - offsets[k] : i + offsets[k];
                if (column >= 0 && column < x.IntLength)
                {
                    sum += values[(k * pitch) + (transposed != 0 ? column : i)] * x[column];
                }
            }

            y[i] = sum;
        }
    }
}

internal readonly struct CsrProduct(CsrView<DoubleValues> matrix, ArrayView<double> x, ArrayView<double> y) : IRowProduct
{
    public void Multiply(int first, int end, ArrayView<double> shared)
    {
        matrix.SumRows(first, end, x, shared);
        for (int i = first + Group.IdxX; i < end; i += Group.DimX)
        {
            y[i] = shared[CsrView.Sums + i - first];
        }
    }
}

/// <summary>The diagonal is empty if there is none.</summary>
internal readonly struct SingleProduct(CsrView<SingleValues> matrix, ArrayView<double> diagonal, ArrayView<double> x, ArrayView<double> y)
    : IRowProduct
{
    public void Multiply(int first, int end, ArrayView<double> shared)
    {
        matrix.SumRows(first, end, x, shared);
        for (int i = first + Group.IdxX; i < end; i += Group.DimX)
        {
            y[i] = shared[CsrView.Sums + i - first] + (i < diagonal.IntLength ? diagonal[i] * x[i] : 0);
        }
    }
}

/// <summary>The entries of a CSR matrix, in either precision.</summary>
internal interface IValues
{
    double At(int k);
}

internal readonly struct DoubleValues(ArrayView<double> values) : IValues
{
    public double At(int k) => values[k];
}

internal readonly struct SingleValues(ArrayView<float> values) : IValues
{
    public double At(int k) => values[k];
}

/// <summary>The shared memory of a CSR product.</summary>
internal static class CsrView
{
    /// <summary>Where the rows' sums start, after the staged products.</summary>
    public const int Sums = 1024;

    public const int SharedLength = Sums + PassKernel.TileLength;
}

/// <summary>
/// CSR rows for a group. It streams the rows' entries through shared memory in storage order, so reads are
/// contiguous and evenly shared however the lengths of the rows vary.
/// </summary>
internal readonly struct CsrView<TValues>(ArrayView<int> starts, ArrayView<int> columns, TValues values, LongRowCells longRows)
    where TValues : struct, IValues
{
    private const int Sums = CsrView.Sums;

    /// <summary>Sums a piece of a long row with the whole group.</summary>
    public void SumPiece(int piece, ArrayView<double> x, ArrayView<double> shared)
    {
        double part = 0;
        for (int k = longRows.Bounds[2 * piece] + Group.IdxX, end = longRows.Bounds[(2 * piece) + 1]; k < end; k += Group.DimX)
        {
            part += values.At(k) * x[columns[k]];
        }

        double sum = GroupSum.Of(part, shared);
        if (Group.IdxX == 0)
        {
            longRows.Sums[piece] = sum;
        }
    }

    /// <summary>Leaves row i of Ax at Sums + i − first, for the thread that would write that row.</summary>
    public void SumRows(int first, int end, ArrayView<double> x, ArrayView<double> shared)
    {
        for (int i = first + Group.IdxX; i < end; i += Group.DimX)
        {
            shared[Sums + i - first] = 0;
        }

        for (int from = first, next = Search.AtLeast(longRows.Rows, 0, longRows.Count, first); from < end; next++)
        {
            int row = next < longRows.Count ? Math.Min(end, longRows.Rows[next]) : end;
            Stream(first, end, starts[from], starts[row], x, shared);
            if (row < end && (row - first) % Group.DimX == Group.IdxX)
            {
                for (int piece = longRows.FirstPieces[next], last = longRows.FirstPieces[next + 1]; piece < last; piece++)
                {
                    shared[Sums + row - first] += longRows.Sums[piece];
                }
            }

            from = row + 1;
        }
    }

    private void Stream(int first, int end, int firstEntry, int endEntry, ArrayView<double> x, ArrayView<double> shared)
    {
        for (int stage = firstEntry; stage < endEntry; stage += Sums)
        {
            int stageEnd = stage + Math.Min(Sums, endEntry - stage);
            for (int k = stage + Group.IdxX; k < stageEnd; k += Group.DimX)
            {
                shared[k - stage] = values.At(k) * x[columns[k]];
            }

            Group.Barrier();
            for (int i = first + Group.IdxX; i < end; i += Group.DimX)
            {
                double sum = shared[Sums + i - first];
                for (int k = Math.Max(stage, starts[i]), rowEnd = Math.Min(stageEnd, starts[i + 1]); k < rowEnd; k++)
                {
                    sum += shared[k - stage];
                }

                shared[Sums + i - first] = sum;
            }

            Group.Barrier();
        }
    }
}
