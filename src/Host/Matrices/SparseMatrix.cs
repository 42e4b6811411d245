using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Matrices;
using static System.FormattableString;

namespace GpuSelfDual;

/// <summary>
/// An immutable real matrix in compressed sparse row (CSR) form. Indices are 0-based, each row is sorted by column,
/// and every stored value is finite and not zero.
/// </summary>
public sealed class SparseMatrix : IRowReader
{
    private Border? border;

    /// <summary>Takes arrays that already keep the invariants. They may be longer than what is in use.</summary>
    internal SparseMatrix(int rowCount, int columnCount, int[] starts, int[] columns, double[] entries)
    {
        (RowCount, ColumnCount) = (rowCount, columnCount);
        (Starts, Columns, Entries) = (starts, columns, entries);
    }

    /// <summary>The number of rows.</summary>
    public int RowCount { get; }

    /// <summary>The number of columns.</summary>
    public int ColumnCount { get; }

    /// <summary>The number of stored entries.</summary>
    public int NonZeroCount => Starts[RowCount];

    /// <summary>Where each row starts in <see cref="ColumnIndices"/> and <see cref="Values"/>, then their length.</summary>
    public ReadOnlySpan<int> RowPointers => Starts.AsSpan(0, RowCount + 1);

    /// <summary>The column of each entry, row by row.</summary>
    public ReadOnlySpan<int> ColumnIndices => Columns.AsSpan(0, NonZeroCount);

    /// <summary>The value of each entry, row by row.</summary>
    public ReadOnlySpan<double> Values => Entries.AsSpan(0, NonZeroCount);

    /// <summary>Empty unless this is one rank's square block of a larger matrix. Matrices made from it do not inherit it.</summary>
    internal Border Border => border ??= Border.Empty(RowCount);

    internal int[] Starts { get; }

    internal int[] Columns { get; }

    internal double[] Entries { get; }

    Border IRowReader.Border => Border;

    SparseMatrix IRowReader.Whole => this;

    /// <summary>The entry at a position, or 0 where none is stored.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The position is outside the matrix.</exception>
    public double this[int row, int column]
    {
        get
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)RowCount, nameof(row));
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)column, (uint)ColumnCount, nameof(column));
            int k = Columns.AsSpan(Starts[row]..Starts[row + 1]).BinarySearch(column);
            return k < 0 ? 0 : Entries[Starts[row] + k];
        }
    }

    /// <summary>The sum of two matrices of one shape.</summary>
    /// <exception cref="ArgumentException">The shapes differ, or an entry overflows.</exception>
    public static SparseMatrix operator +(SparseMatrix left, SparseMatrix right) => Combine(left, 1, right);

    /// <summary>The difference of two matrices of one shape.</summary>
    /// <exception cref="ArgumentException">The shapes differ, or an entry overflows.</exception>
    public static SparseMatrix operator -(SparseMatrix left, SparseMatrix right) => Combine(left, -1, right);

    /// <summary>A multiple of a matrix.</summary>
    /// <exception cref="ArgumentException">The factor is not finite, or an entry overflows.</exception>
    public static SparseMatrix operator *(double factor, SparseMatrix matrix)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        Require.Finite([factor], nameof(factor));
        double[] entries = Array.ConvertAll(matrix.Values.ToArray(), value => factor * value);
        return MatrixAssembly.WithoutZeros(new(matrix.RowCount, matrix.ColumnCount, matrix.Starts, matrix.Columns, entries));
    }

    /// <inheritdoc cref="op_Multiply(double, SparseMatrix)"/>
    public static SparseMatrix operator *(SparseMatrix matrix, double factor) => factor * matrix;

    /// <summary>The identity matrix.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The size is negative.</exception>
    public static SparseMatrix Identity(int size) => MatrixAlgebra.Identity(size);

    /// <summary>Copies 0-based CSR arrays. Rows may be unsorted; duplicates are summed and zeros dropped.</summary>
    /// <exception cref="ArgumentException">The arrays disagree, an index is out of range or a value is not finite.</exception>
    public static SparseMatrix FromCsr(
        int rowCount, int columnCount, ReadOnlySpan<int> rowPointers, ReadOnlySpan<int> columnIndices, ReadOnlySpan<double> values) =>
        MatrixAssembly.FromCsr(rowCount, columnCount, rowPointers, columnIndices, values);

    /// <summary>Copies 0-based (row, column, value) triplets in any order. Duplicates are summed and zeros dropped.</summary>
    /// <exception cref="ArgumentException">The arrays disagree, an index is out of range or a value is not finite.</exception>
    public static SparseMatrix FromTriplets(
        int rowCount, int columnCount, ReadOnlySpan<int> rowIndices, ReadOnlySpan<int> columnIndices, ReadOnlySpan<double> values) =>
        MatrixAssembly.FromTriplets(rowCount, columnCount, rowIndices, columnIndices, values);

    /// <summary>Returns Ax.</summary>
    /// <exception cref="ArgumentException"><paramref name="x"/> has the wrong length.</exception>
    public double[] Multiply(ReadOnlySpan<double> x)
    {
        var product = new double[RowCount];
        Multiply(x, product);
        return product;
    }

    /// <summary>Overwrites <paramref name="product"/> with Ax.</summary>
    /// <exception cref="ArgumentException">A length is wrong, or the two spans overlap.</exception>
    public void Multiply(ReadOnlySpan<double> x, Span<double> product)
    {
        Require.Length(x.Length, ColumnCount, nameof(x));
        Require.Length(product.Length, RowCount, nameof(product));
        if (x.Overlaps(product))
        {
            throw new ArgumentException("The product would overwrite x while reading it. Pass a separate buffer.", nameof(product));
        }

        for (int i = 0; i < RowCount; i++)
        {
            double sum = 0;
            for (int k = Starts[i]; k < Starts[i + 1]; k++)
            {
                sum += Entries[k] * x[Columns[k]];
            }

            product[i] = sum;
        }
    }

    /// <summary>Its shape, such as "3 by 3, 7 entries".</summary>
    public override string ToString() => Invariant($"{RowCount:N0} by {ColumnCount:N0}, {NonZeroCount:N0} entries");

    /// <summary>Returns Aᵀ.</summary>
    public SparseMatrix Transpose() => this.Transpose(workers: null);

    /// <summary>Returns As = (A + Aᵀ) / 2.</summary>
    /// <exception cref="ArgumentException">The matrix is not square.</exception>
    public SparseMatrix SymmetricPart() => MatrixAlgebra.Add(0.5, Require.Square(this), 0.5, Transpose());

    /// <summary>Returns Aa = (A − Aᵀ) / 2.</summary>
    /// <exception cref="ArgumentException">The matrix is not square.</exception>
    public SparseMatrix SkewPart() => MatrixAlgebra.Add(0.5, Require.Square(this), -0.5, Transpose());

    ReadOnlySpan<int> IRowReader.ColumnsOf(int row) => ColumnsOf(row);

    ReadOnlySpan<double> IRowReader.ValuesOf(int row) => ValuesOf(row);

    double IRowReader.MirrorOf(int row, int column) => this[column, row];

    void IRowReader.Expect(IEnumerable<int> rows)
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal ReadOnlySpan<int> ColumnsOf(int row) => Columns.AsSpan(Starts[row], Starts[row + 1] - Starts[row]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal ReadOnlySpan<double> ValuesOf(int row) => Entries.AsSpan(Starts[row], Starts[row + 1] - Starts[row]);

    internal SparseMatrix With(Border ties) => new(RowCount, ColumnCount, Starts, Columns, Entries) { border = ties };

    /// <summary>This rank's block as a matrix of its own.</summary>
    internal SparseMatrix WithoutBorder() => new(RowCount, ColumnCount, Starts, Columns, Entries);

    /// <summary>Lends the arrays, fixed in memory, for the length of a call.</summary>
    internal unsafe T WithRows<T>(Func<HostRows<double>, T> use)
    {
        fixed (int* starts = Starts, columns = Columns)
        fixed (double* values = Entries)
        {
            return use(new HostRows<double>(RowCount, starts, columns, values));
        }
    }

    private static SparseMatrix Combine(SparseMatrix left, double sign, SparseMatrix right)
    {
        ArgumentNullException.ThrowIfNull(left);
        ArgumentNullException.ThrowIfNull(right);
        return (left.RowCount, left.ColumnCount) == (right.RowCount, right.ColumnCount)
            ? MatrixAssembly.WithoutZeros(MatrixAlgebra.Add(1, left, sign, right))
            : throw new ArgumentException($"The shapes differ: {left}; and {right}.", nameof(right));
    }
}
