using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Threading;

namespace GpuSelfDual.Matrices;

/// <summary>Sums the entries of one sparse row at a time, so that a matrix can be built by rows in parallel.</summary>
internal sealed class RowAssembler(int columnCount)
{
    private const int RangeLength = 4096;

    // One more than the column's position in the row, or 0.
    private readonly int[] places = new int[columnCount];
    private readonly List<int> finishedColumns = [];
    private readonly List<double> finishedValues = [];
    private int[] columns = new int[64];
    private double[] values = new double[64];
    private int count;

    public Span<int> Columns => columns.AsSpan(0, count);

    public Span<double> Values => values.AsSpan(0, count);

    /// <summary>The matrix whose rows the function assembles. Entries that end as zero are dropped.</summary>
    public static SparseMatrix Build(WorkerTeam workers, int rowCount, int columnCount, Action<int, RowAssembler> assemble)
    {
        var idle = new ConcurrentBag<RowAssembler>();
        var starts = new int[rowCount + 1];

        // The pieces wait in pooled memory, so that only the result faults fresh pages in.
        var pieces = new (HostArray<int>? Columns, HostArray<double>? Values)[((rowCount - 1) / RangeLength) + 1];
        try
        {
            workers.ForRanges(rowCount, RangeLength, [MethodImpl(Simd.Hot)] (first, end) =>
            {
                var row = idle.TryTake(out var spare) ? spare : new RowAssembler(columnCount);
                for (int i = first; i < end; i++)
                {
                    assemble(i, row);
                    starts[i + 1] = row.EndRow();
                }

                pieces[first / RangeLength] = (Drain(row.finishedColumns), Drain(row.finishedValues));
                idle.Add(row);
            });
            for (int i = 0; i < rowCount; i++)
            {
                starts[i + 1] = checked(starts[i + 1] + starts[i]);
            }

            var (columns, values) = (GC.AllocateUninitializedArray<int>(starts[^1]), GC.AllocateUninitializedArray<double>(starts[^1]));
            workers.ForRanges(rowCount, RangeLength, (first, _) =>
            {
                pieces[first / RangeLength].Columns!.Span.CopyTo(columns.AsSpan(starts[first]));
                pieces[first / RangeLength].Values!.Span.CopyTo(values.AsSpan(starts[first]));
            });
            return new SparseMatrix(rowCount, columnCount, starts, columns, values);
        }
        finally
        {
            foreach (var (columns, values) in pieces)
            {
                columns?.Dispose();
                values?.Dispose();
            }
        }
    }

    /// <summary>The product AB.</summary>
    public static SparseMatrix Multiply(WorkerTeam workers, SparseMatrix a, SparseMatrix b) =>
        Build(workers, a.RowCount, b.ColumnCount, [MethodImpl(Simd.Hot)] (i, row) =>
        {
            for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
            {
                var columns = b.ColumnsOf(a.Columns[k]);
                var values = b.ValuesOf(a.Columns[k]);
                double factor = a.Entries[k];
                for (int m = 0; m < columns.Length; m++)
                {
                    row.Add(columns[m], factor * values[m]);
                }
            }
        });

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

    private static HostArray<T> Drain<T>(List<T> items) where T : unmanaged
    {
        var array = new HostArray<T>(items.Count);
        items.CopyTo(array.Span);
        items.Clear();
        return array;
    }

    [MethodImpl(Simd.Hot)]
    private int EndRow()
    {
        int before = finishedColumns.Count;
        Columns.Sort();
        foreach (int column in Columns)
        {
            double value = values[places[column] - 1];
            places[column] = 0;
            if (value != 0)
            {
                finishedColumns.Add(column);
                finishedValues.Add(value);
            }
        }

        count = 0;
        return finishedColumns.Count - before;
    }
}
