using System.Numerics;
using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Matrices;
using static System.FormattableString;

namespace GpuSelfDual;

/// <summary>Consecutive rows of a square matrix that is shared among processes. It is immutable.</summary>
public sealed class RowBlock
{
    private RowBlock(long size, long firstRow, SparseMatrix own, Link[] links)
    {
        Size = size;
        FirstRow = firstRow;
        Own = own;
        Links = links;
    }

    /// <summary>The rows, and columns, of the whole matrix.</summary>
    public long Size { get; }

    /// <summary>The 0-based number of its first row in the whole matrix.</summary>
    public long FirstRow { get; }

    /// <summary>The number of its rows, which may be 0.</summary>
    public int RowCount => Own.RowCount;

    /// <summary>The number of its stored entries.</summary>
    public long NonZeroCount => (long)Own.NonZeroCount + Links.Length;

    /// <summary>The entries in its own columns.</summary>
    internal SparseMatrix Own { get; }

    /// <summary>The others.</summary>
    internal Link[] Links { get; }

    /// <summary>Copies 0-based CSR arrays with columns of the whole matrix. Duplicates are summed and zeros dropped.</summary>
    /// <param name="size">The rows of the whole matrix.</param>
    /// <param name="firstRow">The number of the first of these rows.</param>
    /// <param name="rowPointers">Where each row starts, from 0, and then the number of values. It may be empty for no rows.</param>
    /// <param name="columnIndices">The column of each value.</param>
    /// <param name="values">The values.</param>
    /// <exception cref="ArgumentException">The arrays disagree, an index is out of range or a value is not finite.</exception>
    public static RowBlock FromCsr(
        long size, long firstRow, ReadOnlySpan<int> rowPointers, ReadOnlySpan<long> columnIndices, ReadOnlySpan<double> values)
    {
        int[] starts = rowPointers.IsEmpty ? [0] : rowPointers.ToArray();
        ArgumentOutOfRangeException.ThrowIfNegative(firstRow);
        ArgumentOutOfRangeException.ThrowIfLessThan(size, firstRow + starts.Length - 1);
        Require.Length(columnIndices.Length, values.Length, nameof(columnIndices));
        Require.Finite(values, nameof(values));
        MatrixAssembly.CheckRowPointers(starts, values.Length);
        MatrixAssembly.CheckIndices(columnIndices, size, nameof(columnIndices));
        return Split(size, firstRow, starts, columnIndices, new int[values.Length], values.ToArray());
    }

    /// <summary>A summary in one line.</summary>
    public override string ToString() => Invariant($"{RowCount:N0} of {Size:N0} rows from row {FirstRow:N0}, {NonZeroCount:N0} entries");

    /// <summary>Takes over the arrays of rows that have the columns of the whole matrix.</summary>
    internal static RowBlock Adopt(long firstRow, SparseMatrix rows) => rows.RowCount == rows.ColumnCount
        ? new RowBlock(rows.RowCount, 0, rows, [])
        : Split<int>(rows.ColumnCount, firstRow, rows.Starts, rows.Columns, rows.Columns, rows.Entries);

    /// <summary>Its rows of Ax, for an x that can be evaluated anywhere.</summary>
    internal double[] Multiply(ReadOnlySpan<double> own, Func<long, double> elsewhere)
    {
        double[] product = Own.Multiply(own);
        foreach (var link in Links)
        {
            product[link.Row] += link.Value * elsewhere(link.Column);
        }

        return product;
    }

    // The own entries move up in place.
    [MethodImpl(Simd.Hot)]
    private static RowBlock Split<TIndex>(
        long size, long firstRow, int[] starts, ReadOnlySpan<TIndex> columns, int[] ownColumns, double[] entries)
        where TIndex : IBinaryInteger<TIndex>
    {
        List<Link> links = [];
        int rows = starts.Length - 1, count = 0;
        for (int i = 0, k = 0; i < rows; i++)
        {
            for (int end = starts[i + 1]; k < end; k++)
            {
                long column = long.CreateTruncating(columns[k]);
                if (column >= firstRow && column < firstRow + rows)
                {
                    ownColumns[count] = (int)(column - firstRow);
                    entries[count++] = entries[k];
                }
                else if (entries[k] != 0)
                {
                    links.Add(new Link(i, column, entries[k]));
                }
            }

            starts[i + 1] = count;
        }

        return new RowBlock(size, firstRow, MatrixAssembly.Normalize(rows, rows, starts, ownColumns, entries), [.. links]);
    }
}
