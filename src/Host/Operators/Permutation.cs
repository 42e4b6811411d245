using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Matrices;

namespace GpuSelfDual.Operators;

/// <summary>A renumbering of unknowns. New number k belongs to old number Sources[k].</summary>
internal sealed class Permutation
{
    private const int RangeLength = 8192;

    // Up to this length, insertion sorts a row fastest.
    private const int ShortRow = 32;

    // Rows this far ahead are fetched early, since each lies anywhere in memory.
    private const int Ahead = 8;

    private readonly int[] targets;

    public Permutation(int[] sources)
    {
        Sources = sources;
        targets = MatrixAlgebra.PlacesIn(sources);
    }

    public int[] Sources { get; }

    /// <summary>The matrix in the new numbering. It lives as long as the workspace.</summary>
    public SparseMatrix Apply(Workspace workspace, SparseMatrix a)
    {
        int n = a.RowCount;
        var starts = new int[n + 1];
        workspace.Workers.ForRanges(n, RangeLength, [MethodImpl(Simd.Hot)] (first, end) =>
        {
            for (int k = first; k < end; k++)
            {
                starts[k + 1] = a.Starts[Sources[k] + 1] - a.Starts[Sources[k]];
            }
        });
        MatrixAlgebra.Accumulate(starts);
        var result = new SparseMatrix(n, n, starts, workspace.Rent<int>(a.NonZeroCount), workspace.Rent<double>(a.NonZeroCount));
        workspace.Workers.ForRanges(n, RangeLength, (first, end) => CopyRows(a, result, first, end));
        return result;
    }

    /// <summary>An operator made for the new numbering, as one for the old.</summary>
    public Operator Around(Workspace workspace, Operator inner)
    {
        var (there, back) = (Gather.Of(workspace, Sources), Gather.Of(workspace, targets));
        return Gather.Around(workspace, there, inner, back, Sources.Length);
    }

    [MethodImpl(Simd.Hot)]
    private unsafe void CopyRows(SparseMatrix a, SparseMatrix result, int first, int end)
    {
        fixed (int* starts = a.Starts, columns = a.Columns, newColumns = result.Columns)
        fixed (double* entries = a.Entries, newEntries = result.Entries)
        {
            for (int row = first; row < end; row++)
            {
                Simd.Prefetch(starts + Sources[Math.Min(row + (2 * Ahead), end - 1)]);
                int ahead = starts[Sources[Math.Min(row + Ahead, end - 1)]];
                Simd.Prefetch(columns + ahead);
                Simd.Prefetch(entries + ahead);
                Simd.Prefetch(entries + ahead + 7);
                int from = starts[Sources[row]], to = result.Starts[row], length = result.Starts[row + 1] - to;
                for (int k = 0; k < length; k++)
                {
                    newColumns[to + k] = targets[columns[from + k]];
                    newEntries[to + k] = entries[from + k];
                }
            }

            for (int row = first; row < end; row++)
            {
                int to = result.Starts[row];
                Sort(newColumns + to, newEntries + to, result.Starts[row + 1] - to);
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static unsafe void Sort(int* columns, double* entries, int length)
    {
        if (length > ShortRow)
        {
            new Span<int>(columns, length).Sort(new Span<double>(entries, length));
            return;
        }

        for (int k = 1; k < length; k++)
        {
            (int column, double entry, int place) = (columns[k], entries[k], k);
            for (; place > 0 && columns[place - 1] > column; place--)
            {
                columns[place] = columns[place - 1];
                entries[place] = entries[place - 1];
            }

            columns[place] = column;
            entries[place] = entry;
        }
    }
}
