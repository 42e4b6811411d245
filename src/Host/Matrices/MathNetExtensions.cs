using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Storage;

namespace GpuSelfDual;

/// <summary>Copies matrices to and from Math.NET Numerics, in time linear in their stored entries.</summary>
public static class MathNetExtensions
{
    /// <summary>Copies a sparse, diagonal or dense Math.NET matrix.</summary>
    /// <exception cref="ArgumentException">It is empty, or an entry is not finite.</exception>
    public static SparseMatrix ToGpuSelfDual(this Matrix<double> matrix)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        if (matrix.Storage is SparseCompressedRowMatrixStorage<double> csr)
        {
            return SparseMatrix.FromCsr(
                csr.RowCount, csr.ColumnCount, csr.RowPointers,
                csr.ColumnIndices.AsSpan(0, csr.ValueCount), csr.Values.AsSpan(0, csr.ValueCount));
        }

        (int Row, int Column, double Value)[] entries = [.. matrix.EnumerateIndexed(Zeros.AllowSkip)];
        return SparseMatrix.FromTriplets(
            matrix.RowCount, matrix.ColumnCount, Array.ConvertAll(entries, entry => entry.Row),
            Array.ConvertAll(entries, entry => entry.Column), Array.ConvertAll(entries, entry => entry.Value));
    }

    /// <summary>Copies a matrix into Math.NET's sparse form.</summary>
    public static Matrix<double> ToMathNet(this SparseMatrix matrix)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        var result = Matrix<double>.Build.Sparse(matrix.RowCount, matrix.ColumnCount);
        var csr = (SparseCompressedRowMatrixStorage<double>)result.Storage;
        matrix.RowPointers.CopyTo(csr.RowPointers);
        (csr.ColumnIndices, csr.Values) = (matrix.ColumnIndices.ToArray(), matrix.Values.ToArray());
        return result;
    }
}
