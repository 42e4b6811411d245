using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;

namespace GpuSelfDual.Structure;

/// <summary>
/// Mends points that are not strictly interleaved. Finite element codes number the new vertices of a cell together, one field
/// after another, as in u u v v p p or u v u v p p. The rows of one point have the same neighbours, which shows such a run.
/// </summary>
internal static class Regrouping
{
    private const int SampleSize = 256;

    // The vertices of a hexahedron.
    private const int LongestRun = 8;

    // Entries that happen to be zero leave a few strays in a true point too.
    private const int LeastGain = 4;

    // Where more points than this have strays, they are the equations' own, as with upwinding, and show nothing.
    private const double MostWithStrays = 0.25;

    /// <summary>The unknowns, point by point.</summary>
    [MethodImpl(Simd.Hot)]
    public static int[] Of(SparseMatrix a, int size)
    {
        int[] unknowns = [.. Enumerable.Range(0, a.RowCount)];
        int count = a.RowCount / size;
        int[] sample = RowSample.Of(count, SampleSize);
        if (sample.Count(block => StraysOfBlock(a, size, block) > 0) > MostWithStrays * sample.Length)
        {
            return unknowns;
        }

        int[] strays = [.. Enumerable.Range(0, count).Select(block => StraysOfBlock(a, size, block))];
        for (int block = 0, settled = 0; block < count; block++)
        {
            if (block >= settled && strays[block] > 0 && RunThrough(a, size, strays, settled, block) is { } run)
            {
                for (int point = 0; point < run.Points; point++)
                {
                    run.List(point, unknowns.AsSpan(run.First + (point * size), size));
                }

                settled = (run.First / size) + run.Points;
            }
        }

        return unknowns;
    }

    private static int StraysOfBlock(SparseMatrix a, int size, int block) => Strays(a, new Run(block * size, 1, size), size, int.MaxValue);

    // The run through a block that fits best, if it fits far better than consecutive unknowns do. It may start with fixed unknowns.
    [MethodImpl(Simd.Hot)]
    private static Run? RunThrough(SparseMatrix a, int size, int[] strays, int settled, int block)
    {
        Run? best = null;
        int fewest = int.MaxValue;
        for (int points = 2; points <= LongestRun && fewest > 0; points++)
        {
            for (int first = Math.Max(settled, block + 1 - points); first <= Math.Min(block, strays.Length - points); first++)
            {
                int limit = Enumerable.Range(first, points).Sum(k => strays[k]) / LeastGain;
                for (int components = 1; components < size; components++)
                {
                    var run = new Run(first * size, points, components);
                    if (Strays(a, run, size, limit) is var left && left <= limit && left < fewest)
                    {
                        best = run;
                        fewest = left;
                    }
                }
            }
        }

        return best;
    }

    // The entries that lie in a block which the longest row of their point does not touch. Counting ends beyond the limit.
    [MethodImpl(Simd.Hot)]
    private static int Strays(SparseMatrix a, Run run, int size, int limit)
    {
        Span<int> rows = stackalloc int[size];
        int strays = 0;
        for (int point = 0; point < run.Points && strays <= limit; point++)
        {
            run.List(point, rows);
            ReadOnlySpan<int> longest = default;
            foreach (int i in rows)
            {
                longest = a.ColumnsOf(i).Length > longest.Length ? a.ColumnsOf(i) : longest;
            }

            int changes = 0;
            for (int slot = 0; slot < size; slot++)
            {
                strays += Outside(a.ColumnsOf(rows[slot]), longest, size);
                changes += slot > 0 && IsFixed(a, rows[slot]) != IsFixed(a, rows[slot - 1]) ? 1 : 0;
            }

            // A boundary fixes a point's first or last fields, seldom every other one.
            strays += changes > 1 ? 1 : 0;
        }

        return strays;
    }

    private static bool IsFixed(SparseMatrix a, int i) => a.ColumnsOf(i).Length == 1;

    // A fixed unknown's row fits any point. Zeros within a block, by accident or by upwinding, show nothing of the numbering.
    [MethodImpl(Simd.Inline)]
    private static int Outside(ReadOnlySpan<int> row, ReadOnlySpan<int> longest, int size)
    {
        int outside = 0, k = 0;
        foreach (int j in row.Length == 1 || row.SequenceEqual(longest) ? default : row)
        {
            while (k < longest.Length && longest[k] < j)
            {
                k++;
            }

            bool isInside = (k < longest.Length && (longest[k] == j || longest[k] / size == j / size))
                || (k > 0 && longest[k - 1] / size == j / size);
            outside += isInside ? 0 : 1;
        }

        return outside;
    }

    /// <summary>Points whose first field, with its components interleaved, comes before each of their other fields.</summary>
    private readonly record struct Run(int First, int Points, int Components)
    {
        public void List(int point, Span<int> unknowns)
        {
            for (int slot = 0; slot < unknowns.Length; slot++)
            {
                unknowns[slot] = First + (slot < Components ? (point * Components) + slot : (slot * Points) + point);
            }
        }
    }
}
