using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Matrices;
using static System.FormattableString;

namespace GpuSelfDual;

/// <summary>
/// Where the entries of a sequence of matrices lie, as in a Newton loop. It sorts them once, and then makes a matrix from each
/// set of values in a single pass. It is immutable, so threads may share it.
/// </summary>
public sealed class MatrixPattern
{
    // Every position holds the number of values that are summed there.
    private readonly SparseMatrix positions;
    private readonly int[] slots;
    private readonly bool isInOrder;

    private MatrixPattern(SparseMatrix positions, int[] slots)
    {
        this.positions = positions;
        this.slots = slots;
        isInOrder = slots.Index().All(slot => slot.Index == slot.Item);
    }

    /// <summary>How many values <see cref="ToMatrix"/> takes.</summary>
    public int ValueCount => slots.Length;

    /// <summary>Takes 0-based (row, column) pairs in any order. They may repeat.</summary>
    /// <exception cref="ArgumentException">The arrays disagree, or an index is out of range.</exception>
    public static MatrixPattern FromTriplets(int rowCount, int columnCount, ReadOnlySpan<int> rowIndices, ReadOnlySpan<int> columnIndices)
    {
        Require.Length(rowIndices.Length, columnIndices.Length, nameof(rowIndices));
        var positions = SparseMatrix.FromTriplets(rowCount, columnCount, rowIndices, columnIndices, Ones(columnIndices.Length));
        var slots = new int[columnIndices.Length];
        for (int k = 0; k < slots.Length; k++)
        {
            slots[k] = Slot(positions, rowIndices[k], columnIndices[k]);
        }

        return new MatrixPattern(positions, slots);
    }

    /// <summary>Takes 0-based CSR arrays. Rows may be unsorted, and repeat a column.</summary>
    /// <exception cref="ArgumentException">The arrays disagree, or an index is out of range.</exception>
    public static MatrixPattern FromCsr(int rowCount, int columnCount, ReadOnlySpan<int> rowPointers, ReadOnlySpan<int> columnIndices)
    {
        var positions = SparseMatrix.FromCsr(rowCount, columnCount, rowPointers, columnIndices, Ones(columnIndices.Length));
        var slots = new int[columnIndices.Length];
        for (int i = 0; i < rowCount; i++)
        {
            for (int k = rowPointers[i]; k < rowPointers[i + 1]; k++)
            {
                slots[k] = Slot(positions, i, columnIndices[k]);
            }
        }

        return new MatrixPattern(positions, slots);
    }

    /// <summary>The matrix with these values, in the order in which the positions were given. Those at one position are summed.</summary>
    /// <exception cref="ArgumentException">The number of values is wrong, or an entry is not finite.</exception>
    [MethodImpl(Simd.Hot)]
    public SparseMatrix ToMatrix(ReadOnlySpan<double> values)
    {
        Require.Length(values.Length, ValueCount, nameof(values));
        var entries = isInOrder ? values.ToArray() : new double[positions.NonZeroCount];
        for (int k = 0; k < values.Length && !isInOrder; k++)
        {
            entries[slots[k]] += values[k];
        }

        return MatrixAssembly.WithoutZeros(new(positions.RowCount, positions.ColumnCount, positions.Starts, positions.Columns, entries));
    }

    /// <summary>A summary in one line.</summary>
    public override string ToString() => Invariant($"{positions}, from {ValueCount:N0} values");

    private static int Slot(SparseMatrix positions, int row, int column) =>
        positions.Starts[row] + positions.ColumnsOf(row).BinarySearch(column);

    private static double[] Ones(int count) => [.. Enumerable.Repeat(1.0, count)];
}
