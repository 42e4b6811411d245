using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using GpuSelfDual.Devices;

namespace GpuSelfDual;

/// <summary>Sums the entries of one sparse row at a time, so that a matrix can be built by rows in parallel.</summary>
internal sealed class RowAssembler(int columnCount)
{
    private const int RangeLength = 8192;

    // One more than the column's position in the row, or 0.
    private readonly int[] places = new int[columnCount];
    private int[] columns = new int[64];
    private double[] values = new double[64];
    private int count;

    public Span<int> Columns => columns.AsSpan(0, count);

    public Span<double> Values => values.AsSpan(0, count);

    /// <summary>The matrix whose rows the function assembles. Entries that end as zero are dropped.</summary>
    public static SparseMatrix Build(WorkerTeam workers, int rowCount, int columnCount, Action<int, RowAssembler> assemble)
    {
        var idle = new ConcurrentBag<(RowAssembler, List<int>, List<double>)>();
        var starts = new int[rowCount + 1];
        var parts = workers.MapRanges(rowCount, RangeLength, (first, end) =>
        {
            var (row, columns, values) = idle.TryTake(out var scratch) ? scratch : (new RowAssembler(columnCount), [], []);
            for (int i = first; i < end; i++)
            {
                assemble(i, row);
                starts[i + 1] = row.MoveTo(columns, values);
            }

            var part = (Columns: columns.ToArray(), Values: values.ToArray());
            columns.Clear();
            values.Clear();
            idle.Add((row, columns, values));
            return part;
        });
        for (int i = 0; i < rowCount; i++)
        {
            starts[i + 1] = checked(starts[i + 1] + starts[i]);
        }

        var (allColumns, allValues) = (GC.AllocateUninitializedArray<int>(starts[^1]), GC.AllocateUninitializedArray<double>(starts[^1]));
        workers.ForRanges(rowCount, RangeLength, (first, _) =>
        {
            parts[first / RangeLength].Columns.CopyTo(allColumns, starts[first]);
            parts[first / RangeLength].Values.CopyTo(allValues, starts[first]);
        });
        return new SparseMatrix(rowCount, columnCount, starts, allColumns, allValues);
    }

    /// <summary>The product AB.</summary>
    public static SparseMatrix Multiply(WorkerTeam workers, SparseMatrix a, SparseMatrix b) =>
        Build(workers, a.RowCount, b.ColumnCount, [MethodImpl(Simd.Hot)] (i, row) =>
        {
            for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
            {
                int j = a.Columns[k];
                for (int m = b.Starts[j]; m < b.Starts[j + 1]; m++)
                {
                    row.Add(b.Columns[m], a.Entries[k] * b.Entries[m]);
                }
            }
        });

    public bool Has(int column) => places[column] != 0;

    [MethodImpl(Simd.Inline)]
    public void Add(int column, double value)
    {
        if (places[column] != 0)
        {
            values[places[column] - 1] += value;
            return;
        }

        if (count == columns.Length)
        {
            Array.Resize(ref columns, 2 * count);
            Array.Resize(ref values, 2 * count);
        }

        (columns[count], values[count]) = (column, value);
        places[column] = ++count;
    }

    [MethodImpl(Simd.Hot)]
    private int MoveTo(List<int> allColumns, List<double> allValues)
    {
        int before = allColumns.Count;
        Columns.Sort();
        foreach (int column in Columns)
        {
            double value = values[places[column] - 1];
            places[column] = 0;
            if (value != 0)
            {
                allColumns.Add(column);
                allValues.Add(value);
            }
        }

        count = 0;
        return allColumns.Count - before;
    }
}
