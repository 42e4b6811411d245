using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Matrices;

namespace GpuSelfDual.Algebraic;

/// <summary>
/// Extended+i interpolation (De Sterck, Falgout, Nolting and Yang, 2008). A dropped point takes its value from the
/// kept points within two strong couplings, and only its largest weights are kept.
/// </summary>
internal sealed class AlgebraicInterpolation(SparseMatrix a, SparseMatrix strong, int[] coarseNumbers)
{
    private const int MaxWeights = 4;

    /// <summary>P, or null if there is nothing to coarsen.</summary>
    public static SparseMatrix? Build(WorkerTeam workers, SparseMatrix a)
    {
        var strong = CoarsePoints.StrongCouplings(workers, a);
        var numbers = CoarsePoints.Choose(workers, strong, out int count);
        return count == 0 || count > 0.9 * a.RowCount
            ? null
            : RowAssembler.Build(workers, a.RowCount, count, new AlgebraicInterpolation(a, strong, numbers).Weigh);
    }

    // Drops the smallest weights, and scales the rest so that constants are still interpolated as before.
    [MethodImpl(Simd.Hot)]
    private static void Truncate(Span<double> weights, double factor)
    {
        double before = 0, after = 0;
        foreach (double weight in weights)
        {
            before += weight;
        }

        Span<int> largest = stackalloc int[MaxWeights];
        Span<double> kept = stackalloc double[MaxWeights];
        int count = Math.Min(MaxWeights, weights.Length);
        for (int rank = 0; rank < count; rank++)
        {
            for (int k = 0; k < weights.Length; k++)
            {
                largest[rank] = Math.Abs(weights[k]) > Math.Abs(weights[largest[rank]]) ? k : largest[rank];
            }

            after += kept[rank] = weights[largest[rank]];
            weights[largest[rank]] = 0;
        }

        weights.Clear();
        factor *= before * after > 0 ? before / after : 1;
        for (int rank = 0; rank < count; rank++)
        {
            weights[largest[rank]] += factor * kept[rank];
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Weigh(int i, RowAssembler row)
    {
        if (coarseNumbers[i] != CoarsePoints.Dropped)
        {
            row.Add(coarseNumbers[i], 1);
            return;
        }

        var neighbours = strong.ColumnsOf(i);
        foreach (int j in neighbours)
        {
            foreach (int source in coarseNumbers[j] != CoarsePoints.Dropped ? [j] : strong.ColumnsOf(j))
            {
                if (coarseNumbers[source] != CoarsePoints.Dropped)
                {
                    row.Add(coarseNumbers[source], 0);
                }
            }
        }

        double diagonal = 0;
        for (int k = a.Starts[i], nextStrong = 0; k < a.Starts[i + 1]; k++)
        {
            int j = a.Columns[k];
            bool isStrong = nextStrong < neighbours.Length && neighbours[nextStrong] == j;
            nextStrong += isStrong ? 1 : 0;
            if (IsSource(j, row))
            {
                row.Add(coarseNumbers[j], a.Entries[k]);
            }
            else
            {
                diagonal += isStrong ? Distribute(a.Entries[k], j, i, row) : a.Entries[k];
            }
        }

        Truncate(row.Values, diagonal > 0 ? -1 / diagonal : 0);
    }

    // Shares the coupling to dropped point j among the sources and i, as j is coupled to them. Returns the share of i.
    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    private double Distribute(double coupling, int j, int i, RowAssembler row)
    {
        var columns = a.ColumnsOf(j);
        var values = a.ValuesOf(j);
        Span<int> sources = columns.Length <= 256 ? stackalloc int[256] : new int[columns.Length];
        (double total, double own, int count) = (0, 0, 0);
        for (int k = 0; k < columns.Length; k++)
        {
            if (values[k] < 0 && IsSource(columns[k], row))
            {
                (total, sources[count++]) = (total + values[k], k);
            }
            else if (values[k] < 0 && columns[k] == i)
            {
                (total, own) = (total + values[k], values[k]);
            }
        }

        foreach (int k in sources[..count])
        {
            row.Add(coarseNumbers[columns[k]], coupling * (values[k] / total));
        }

        return total == 0 ? coupling : coupling * (own / total);
    }

    [MethodImpl(Simd.Inline)]
    private bool IsSource(int point, RowAssembler row) => coarseNumbers[point] != CoarsePoints.Dropped && row.Has(coarseNumbers[point]);
}
