using System.Runtime.InteropServices;
using GpuSelfDual.Matrices;
using static System.FormattableString;

namespace GpuSelfDual;

/// <summary>Sums entries and element matrices, in any order, into a <see cref="SparseMatrix"/>. It serves one thread at a time.</summary>
public sealed class SparseMatrixBuilder
{
    private readonly List<int> rows = [], columns = [];
    private readonly List<double> values = [];

    /// <summary>Starts from zeros.</summary>
    /// <exception cref="ArgumentOutOfRangeException">A count is negative.</exception>
    public SparseMatrixBuilder(int rowCount, int columnCount)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rowCount);
        ArgumentOutOfRangeException.ThrowIfNegative(columnCount);
        RowCount = rowCount;
        ColumnCount = columnCount;
    }

    /// <summary>The number of rows.</summary>
    public int RowCount { get; }

    /// <summary>The number of columns.</summary>
    public int ColumnCount { get; }

    /// <summary>Adds a value to the entry at a 0-based position.</summary>
    /// <exception cref="ArgumentException">The position is outside the matrix, or the value is not finite.</exception>
    public void Add(int row, int column, double value)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(row);
        ArgumentOutOfRangeException.ThrowIfNegative(column);
        AddBlock([row], [column], [value]);
    }

    /// <summary>
    /// Adds a square element matrix, given row by row, at these unknowns. A negative unknown, such as a fixed one, is skipped.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// The lengths disagree, an unknown is too large or a value is not finite. Nothing is added then.
    /// </exception>
    public void AddElement(ReadOnlySpan<int> unknowns, ReadOnlySpan<double> element) => AddBlock(unknowns, unknowns, element);

    /// <summary>Adds a block of any shape, given row by row. A negative row or column is skipped.</summary>
    /// <exception cref="ArgumentException">
    /// The lengths disagree, an index is too large or a value is not finite. Nothing is added then.
    /// </exception>
    public void AddBlock(ReadOnlySpan<int> rowIndices, ReadOnlySpan<int> columnIndices, ReadOnlySpan<double> block)
    {
        if (block.Length != (long)rowIndices.Length * columnIndices.Length)
        {
            throw new ArgumentException(
                Invariant($"There are {block.Length} values for {rowIndices.Length} rows and {columnIndices.Length} columns."),
                nameof(block));
        }

        RequireBelow(rowIndices, RowCount, "Row");
        RequireBelow(columnIndices, ColumnCount, "Column");
        Require.Finite(block, nameof(block));
        for (int k = 0; k < block.Length; k++)
        {
            var (row, column) = (rowIndices[k / columnIndices.Length], columnIndices[k % columnIndices.Length]);
            if (row >= 0 && column >= 0)
            {
                rows.Add(row);
                columns.Add(column);
                values.Add(block[k]);
            }
        }
    }

    /// <summary>The sum of all that was added so far.</summary>
    /// <exception cref="ArgumentException">A sum overflows.</exception>
    public SparseMatrix ToMatrix() => SparseMatrix.FromTriplets(
        RowCount, ColumnCount, CollectionsMarshal.AsSpan(rows), CollectionsMarshal.AsSpan(columns), CollectionsMarshal.AsSpan(values));

    /// <summary>A summary in one line.</summary>
    public override string ToString() => Invariant($"{RowCount:N0} by {ColumnCount:N0}, {values.Count:N0} values added");

    private static void RequireBelow(ReadOnlySpan<int> indices, int count, string kind)
    {
        if (indices.IndexOfAnyInRange(count, int.MaxValue) is >= 0 and int k)
        {
            throw new ArgumentException(Invariant($"{kind} {indices[k]} is outside 0 to {count - 1}. Indices are 0-based."));
        }
    }
}
