using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Matrices;

namespace GpuSelfDual.Structure;

/// <summary>Numbers the unknowns front by front from one edge of the matrix's graph.</summary>
internal static class BreadthFirstOrder
{
    private const int SampleSize = 1024;

    // In a random order, entries lie a third of the size from the diagonal on average.
    private const double ScatteredDistance = 0.1;

    // Rows this far ahead in the queue are fetched early, since each lies anywhere in memory.
    private const int Ahead = 8;

    public static bool IsScattered(IRowReader a)
    {
        double distance = 0, entries = 0;
        foreach (int i in RowSample.Of(a.RowCount, SampleSize))
        {
            foreach (int j in a.ColumnsOf(i))
            {
                distance += Math.Abs(j - i);
                entries++;
            }
        }

        return distance > ScatteredDistance * a.RowCount * entries;
    }

    /// <summary>The old number of each row.</summary>
    public static int[] Of(WorkerTeam workers, SparseMatrix a)
    {
        var transpose = HasSymmetricPattern(a) ? null : a.Transpose(workers);

        // The last row reached from anywhere lies at an edge of the graph, which is where a front should start.
        var order = new int[a.RowCount];
        int inner = RowSample.Of(a.RowCount, SampleSize).MaxBy(i => a.ColumnsOf(i).Length);
        int reached = Spread(workers, a, transpose, inner, order, new bool[a.RowCount], 0);
        var isReached = new bool[a.RowCount];
        int count = Spread(workers, a, transpose, order[reached - 1], order, isReached, 0);
        for (int i = 0; count < order.Length; i++)
        {
            count = isReached[i] ? count : Spread(workers, a, transpose, i, order, isReached, count);
        }

        return order;
    }

    // A few entries without a mirror leave the fronts nearly as they are.
    private static bool HasSymmetricPattern(SparseMatrix a) =>
        Array.TrueForAll(RowSample.Of(a.RowCount, SampleSize), i => Array.TrueForAll(a.ColumnsOf(i).ToArray(), j => a[j, i] != 0));

    // Appends to the order all that can be reached from the start, and returns its new length.
    [MethodImpl(Simd.Hot)]
    private static unsafe int Spread(
        WorkerTeam workers, SparseMatrix a, SparseMatrix? transpose, int start, int[] order, bool[] isReached, int count)
    {
        isReached[order[count] = start] = true;
        fixed (int* starts = a.Starts, columns = a.Columns)
        {
            for (int head = count++; head < count; head++)
            {
                workers.CheckpointAt(head);
                Simd.Prefetch(starts + order[Math.Min(head + (2 * Ahead), count - 1)]);
                Simd.Prefetch(columns + starts[order[Math.Min(head + Ahead, count - 1)]]);
                count = Append(a.ColumnsOf(order[head]), order, isReached, count);
                count = transpose is null ? count : Append(transpose.ColumnsOf(order[head]), order, isReached, count);
            }
        }

        return count;
    }

    [MethodImpl(Simd.Inline)]
    private static int Append(ReadOnlySpan<int> rows, int[] order, bool[] isReached, int count)
    {
        foreach (int i in rows)
        {
            if (!isReached[i])
            {
                isReached[i] = true;
                order[count++] = i;
            }
        }

        return count;
    }
}
