using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Threading;

namespace GpuSelfDual.Matrices;

/// <summary>Host operations on CSR matrices, each linear in the number of entries. Those given workers can be interrupted.</summary>
internal static class MatrixAlgebra
{
    public static SparseMatrix FromDiagonal(double[] diagonal)
    {
        int n = diagonal.Length;
        return MatrixAssembly.Normalize(n, n, [.. Enumerable.Range(0, n + 1)], [.. Enumerable.Range(0, n)], [.. diagonal]);
    }

    public static SparseMatrix Identity(int size) => FromDiagonal([.. Enumerable.Repeat(1.0, size)]);

    public static double[] Diagonal(this SparseMatrix a)
    {
        var diagonal = new double[a.RowCount];
        for (int i = 0; i < diagonal.Length; i++)
        {
            diagonal[i] = a[i, i];
        }

        return diagonal;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static SparseMatrix Transpose(this SparseMatrix a, WorkerTeam? workers)
    {
        var starts = BucketStarts(a.ColumnIndices, a.ColumnCount);
        var (columns, entries) = (new int[a.NonZeroCount], new double[a.NonZeroCount]);
        var next = starts[..a.ColumnCount];
        for (int i = 0; i < a.RowCount; i++)
        {
            workers?.CheckpointAt(i);
            for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
            {
                int slot = next[a.Columns[k]]++;
                (columns[slot], entries[slot]) = (i, a.Entries[k]);
            }
        }

        return new SparseMatrix(a.ColumnCount, a.RowCount, starts, columns, entries);
    }

    /// <summary>Returns αA + βB.</summary>
    public static SparseMatrix Add(double alpha, SparseMatrix a, double beta, SparseMatrix b)
    {
        var starts = new int[a.RowCount + 1];
        for (int i = 0; i < a.RowCount; i++)
        {
            starts[i + 1] = checked(starts[i] + MergeRow(alpha, a, beta, b, i, [], []));
        }

        var (columns, entries) = (new int[starts[^1]], new double[starts[^1]]);
        for (int i = 0; i < a.RowCount; i++)
        {
            MergeRow(alpha, a, beta, b, i, columns.AsSpan(starts[i]), entries.AsSpan(starts[i]));
        }

        return new SparseMatrix(a.RowCount, a.ColumnCount, starts, columns, entries);
    }

    /// <summary>Returns αA + σI.</summary>
    public static SparseMatrix Shift(this SparseMatrix a, double alpha, double sigma) => Add(alpha, a, sigma, Identity(a.RowCount));

    /// <summary>Returns the matrix whose entries are <paramref name="map"/>(row, column, value); zeros are dropped.</summary>
    public static SparseMatrix Map(this SparseMatrix a, Func<int, int, double, double> map, WorkerTeam? workers = null)
    {
        var entries = new double[a.NonZeroCount];
        for (int i = 0; i < a.RowCount; i++)
        {
            workers?.CheckpointAt(i);
            for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
            {
                entries[k] = map(i, a.Columns[k], a.Entries[k]);
            }
        }

        return MatrixAssembly.Normalize(a.RowCount, a.ColumnCount, [.. a.Starts], a.ColumnIndices.ToArray(), entries);
    }

    /// <summary>The power of two that brings the largest entry near 1, and so the entries into the range of floats.</summary>
    public static double UnitScale(this SparseMatrix a, WorkerTeam workers)
    {
        double[] ranges = workers.MapRanges(a.NonZeroCount, 1 << 17, (first, end) => HostMatrix.LargestMagnitude(a.Values[first..end]));
        return HostMatrix.LargestMagnitude(ranges) is var largest && double.IsNormal(largest) ? Math.ScaleB(1, -Math.ILogB(largest)) : 1;
    }

    /// <summary>Whether a part of a matrix, such as its skew part, is no more than rounding error in the whole.</summary>
    public static bool IsNegligibleIn(this SparseMatrix part, SparseMatrix whole) =>
        HostMatrix.LargestMagnitude(part.Values) <= 1e-12 * HostMatrix.LargestMagnitude(whole.Values);

    /// <summary>The first step of a counting sort: where each key's items start, then their total.</summary>
    public static int[] BucketStarts(ReadOnlySpan<int> keys, int keyCount)
    {
        var starts = new int[keyCount + 1];
        foreach (int key in keys)
        {
            starts[key + 1]++;
        }

        Accumulate(starts);
        return starts;
    }

    /// <summary>Turns counts into starts, in place: each item becomes the sum of those up to it.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Accumulate(Span<int> counts)
    {
        int sum = 0;
        foreach (ref int count in counts)
        {
            count = sum = checked(sum + count);
        }
    }

    // Counts the row's entries, and writes them too when it is given room.
    private static int MergeRow(double alpha, SparseMatrix a, double beta, SparseMatrix b, int row, Span<int> columns, Span<double> entries)
    {
        (int p, int pEnd, int q, int qEnd, int count) = (a.Starts[row], a.Starts[row + 1], b.Starts[row], b.Starts[row + 1], 0);
        while (p < pEnd || q < qEnd)
        {
            (int left, int right) = (p < pEnd ? a.Columns[p] : int.MaxValue, q < qEnd ? b.Columns[q] : int.MaxValue);
            double sum = (left <= right ? alpha * a.Entries[p++] : 0) + (right <= left ? beta * b.Entries[q++] : 0);
            if (sum != 0 && count++ < columns.Length)
            {
                (columns[count - 1], entries[count - 1]) = (Math.Min(left, right), sum);
            }
        }

        return count;
    }
}
