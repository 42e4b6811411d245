using System.Numerics;
using System.Runtime.InteropServices;
using static System.FormattableString;

namespace GpuSelfDual.Matrices;

/// <summary>Validates users' arrays and brings them to the form that <see cref="SparseMatrix"/> keeps.</summary>
internal static class MatrixAssembly
{
    public static SparseMatrix FromCsr(
        int rowCount, int columnCount, ReadOnlySpan<int> rowPointers, ReadOnlySpan<int> columnIndices, ReadOnlySpan<double> values)
    {
        CheckShape(rowCount, columnCount, columnIndices, values);
        Require.Length(rowPointers.Length, rowCount + 1, nameof(rowPointers));
        CheckRowPointers(rowPointers, values.Length);
        return Normalize(rowCount, columnCount, rowPointers.ToArray(), columnIndices.ToArray(), values.ToArray());
    }

    public static SparseMatrix FromTriplets(
        int rowCount, int columnCount, ReadOnlySpan<int> rowIndices, ReadOnlySpan<int> columnIndices, ReadOnlySpan<double> values)
    {
        CheckShape(rowCount, columnCount, columnIndices, values);
        Require.Length(rowIndices.Length, values.Length, nameof(rowIndices));
        CheckIndices(rowIndices, rowCount, nameof(rowIndices));
        var starts = MatrixAlgebra.BucketStarts(rowIndices, rowCount);
        var (columns, entries) = (new int[values.Length], new double[values.Length]);
        var next = starts[..rowCount];
        for (int k = 0; k < values.Length; k++)
        {
            int slot = next[rowIndices[k]]++;
            (columns[slot], entries[slot]) = (columnIndices[k], values[k]);
        }

        return Normalize(rowCount, columnCount, starts, columns, entries);
    }

    /// <summary>Sorts rows, sums duplicates and drops zeros, in place. The matrix keeps the arrays.</summary>
    public static SparseMatrix Normalize(int rowCount, int columnCount, int[] starts, int[] columns, double[] entries)
    {
        int count = 0;
        for (int i = 0; i < rowCount; i++)
        {
            (int k, int end) = (starts[i], starts[i + 1]);
            starts[i] = count;
            if (!IsSorted(columns.AsSpan(k..end)))
            {
                columns.AsSpan(k..end).Sort(entries.AsSpan(k..end));
            }

            while (k < end)
            {
                int column = columns[k];
                double sum = entries[k++];
                while (k < end && columns[k] == column)
                {
                    sum += entries[k++];
                }

                if (!double.IsFinite(sum))
                {
                    throw NotFinite(i, column, sum);
                }

                if (sum != 0)
                {
                    (columns[count], entries[count]) = (column, sum);
                    count++;
                }
            }
        }

        starts[rowCount] = count;
        return new SparseMatrix(rowCount, columnCount, starts, columns, entries);
    }

    /// <summary>A matrix stores no zeros and nothing that is not finite. One that has none goes on sharing its pattern's arrays.</summary>
    public static SparseMatrix WithoutZeros(SparseMatrix a)
    {
        // The bits of a zero are searched faster than its value.
        bool hasZero = MemoryMarshal.Cast<double, long>(a.Values).ContainsAny(0, long.MinValue);
        return !hasZero && Require.CountFinite(a.Values) == a.NonZeroCount
            ? a
            : Normalize(a.RowCount, a.ColumnCount, [.. a.RowPointers], [.. a.ColumnIndices], a.Entries);
    }

    public static void CheckRowPointers(ReadOnlySpan<int> rowPointers, int valueCount)
    {
        int rowCount = rowPointers.Length - 1;
        CheckEnds(rowPointers[0], rowPointers[rowCount], valueCount);
        for (int i = 0; i < rowCount; i++)
        {
            if (rowPointers[i] > rowPointers[i + 1])
            {
                throw PointersDecrease(i);
            }
        }
    }

    public static void CheckEnds(int first, int last, int valueCount)
    {
        if (first != 0 || last != valueCount)
        {
            throw BadPointers($"run from {first} to {last}, but must run from 0 to the {valueCount} values. Indices are 0-based.");
        }
    }

    public static ArgumentException PointersDecrease(int row) => BadPointers($"must not decrease, but do after row {row}.");

    public static ArgumentException IndexOutside<T>(string name, int place, T index, T count) where T : IBinaryInteger<T> =>
        new(Invariant($"{name}[{place}] is {index}, outside 0 to {count - T.One}. Indices are 0-based."), name);

    public static ArgumentException NotFinite(int row, int column, double value) =>
        new(Invariant($"The entry in row {row}, column {column} (0-based) is {value}. Every entry must be a finite number."));

    private static ArgumentException BadPointers(FormattableString fault, string name = "rowPointers") =>
        new($"Row pointers {Invariant(fault)}", name);

    private static bool IsSorted(ReadOnlySpan<int> columns)
    {
        for (int k = 1; k < columns.Length; k++)
        {
            if (columns[k - 1] > columns[k])
            {
                return false;
            }
        }

        return true;
    }

    private static void CheckShape(int rowCount, int columnCount, ReadOnlySpan<int> columnIndices, ReadOnlySpan<double> values)
    {
        if ((rowCount, columnCount) != (0, 0))
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(rowCount);
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columnCount);
        }

        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(rowCount, Array.MaxLength);
        Require.Length(columnIndices.Length, values.Length, nameof(columnIndices));
        CheckIndices(columnIndices, columnCount, nameof(columnIndices));
    }

    public static void CheckIndices<T>(ReadOnlySpan<T> indices, T count, string name) where T : IBinaryInteger<T>
    {
        int k = T.IsZero(count) && !indices.IsEmpty ? 0 : indices.IndexOfAnyExceptInRange(T.Zero, count - T.One);
        if (k >= 0)
        {
            throw IndexOutside(name, k, indices[k], count);
        }
    }
}
