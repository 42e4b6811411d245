namespace GpuSelfDual.Preconditioners;

/// <summary>Says from the pattern alone whether a triangular factor stays within a number of entries, in time bounded by it.</summary>
internal static class FillCount
{
    // The factor of AᵀA holds the fill of every choice of pivots, and so is several times larger than that of one.
    private const int Overestimate = 4;

    /// <summary>For pivots on the diagonal, taken in the given order.</summary>
    public static bool FitsOnDiagonal(SparseMatrix a, int[] order, long limit)
    {
        var position = Inverse(order);
        return Fits(a, (i, _) => position[i], position, limit);
    }

    /// <summary>For columns in the given order and any row pivots. A row ties all its columns to the first of them.</summary>
    public static bool MayFit(SparseMatrix a, int[] order, long limit)
    {
        // The ordering ignores dense rows, which fill AᵀA but rarely the factors.
        var (position, first) = (Inverse(order), new int[a.RowCount]);
        for (int i = 0; i < first.Length; i++)
        {
            first[i] = a.ColumnsOf(i).Length > 10 * Math.Sqrt(a.RowCount) ? -1 : a.RowCount;
            foreach (int j in a.ColumnsOf(i))
            {
                first[i] = Math.Min(first[i], position[j]);
            }
        }

        return Fits(a, (i, j) => first[i] < 0 ? position[j] : first[i], position, Overestimate * limit);
    }

    private static int[] Inverse(int[] order)
    {
        var position = new int[order.Length];
        for (int k = 0; k < order.Length; k++)
        {
            position[order[k]] = k;
        }

        return position;
    }

    // Counts the Cholesky factor of the graph that joins partner(i, j) to position[j] for each entry, by its elimination tree.
    private static bool Fits(SparseMatrix a, Func<int, int, int> partner, int[] position, long limit)
    {
        var (later, earlier) = (new int[a.NonZeroCount], new int[a.NonZeroCount]);
        for (int i = 0; i < a.RowCount; i++)
        {
            for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
            {
                (int one, int other) = (partner(i, a.Columns[k]), position[a.Columns[k]]);
                (later[k], earlier[k]) = (Math.Max(one, other), Math.Min(one, other));
            }
        }

        var graph = SparseMatrix.FromTriplets(a.RowCount, a.RowCount, later, earlier, [.. Enumerable.Repeat(1.0, later.Length)]);
        var (parent, visitor) = (new int[a.RowCount], new int[a.RowCount]);
        long fill = a.RowCount;
        for (int k = 0; k < a.RowCount && fill <= limit; k++)
        {
            (parent[k], visitor[k]) = (-1, k);
            foreach (int start in graph.ColumnsOf(k))
            {
                for (int j = start; visitor[j] != k; j = parent[j], fill++)
                {
                    (parent[j], visitor[j]) = (parent[j] < 0 ? k : parent[j], k);
                }
            }
        }

        return fill <= limit;
    }
}
