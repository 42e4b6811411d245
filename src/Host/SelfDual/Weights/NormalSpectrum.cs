using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices;
using GpuSelfDual.Structure;

namespace GpuSelfDual.SelfDual.Weights;

/// <summary>Estimates the ends of the spectrum of ÂᵀÂ, where Â = SAS is A scaled to a unit diagonal.</summary>
internal sealed unsafe class NormalSpectrum
{
    // No eigenvalue of a scaled mass matrix of linear elements is below this.
    private const double LeastOfMass = 0.5;
    private const int RangeLength = 1 << 13, SampleSize = 128;

    // The rows are those to bound it by, and the function gives the size of a diagonal entry of S.
    private NormalSpectrum(IRowReader a, IEnumerable<int> rows, Func<int, double> scaleOf)
    {
        var sums = rows.Select(row => RowSums(a, row, scaleOf)).ToArray();
        Lowest = Math.Pow(Math.Max(1 - sums.Max(row => row.Symmetric), LeastOfMass), 2);
        Highest = Math.Max(sums.Max(row => row.Normal), 2 * Lowest);
    }

    /// <summary>S. It is null for a matrix on a GPU.</summary>
    public HostArray<double>? Scales { get; private init; }

    /// <summary>No singular value of Â is below the least eigenvalue of its symmetric part.</summary>
    public double Lowest { get; }

    /// <summary>Gershgorin's bound, over a sample of rows and the heaviest.</summary>
    public double Highest { get; }

    public static NormalSpectrum Of(Workspace workspace, HostMatrix a) =>
        a is { IsResident: true, Given: var (rows, factor) } ? OnGpu(workspace, a, rows, factor) : OnHost(workspace, a.Csr);

    public static NormalSpectrum OnHost(Workspace workspace, SparseMatrix a)
    {
        var scales = workspace.HostArray<double>(a.RowCount);
        int[] heaviest = workspace.Workers.MapRanges(a.RowCount, RangeLength, (first, end) => Survey(a, scales, first, end));
        return new(a, heaviest.Concat(RowSample.Of(a.RowCount, SampleSize)), i => scales.Pointer[i]) { Scales = scales };
    }

    // The host reads the sampled rows, their neighbours, and the diagonal entries of the neighbours of those.
    private static NormalSpectrum OnGpu(Workspace workspace, HostMatrix matrix, IRowReader a, double factor)
    {
        int[] Neighbours(int[] rows)
        {
            a.Expect(rows);
            return [.. rows.SelectMany(row => a.ColumnsOf(row).ToArray()).Concat(rows).Distinct()];
        }

        var heaviest = matrix.Site.Reduce<FindHeaviest, HeavyRow>(matrix.Size, new(new RowWalk(matrix.Layout, matrix.Size)));
        int[] sample = [heaviest.Row, .. RowSample.Of(a.RowCount, SampleSize)];
        int[] reached = Neighbours(Neighbours(sample));

        using var scratch = workspace.Child();
        var diagonal = scratch.Array<double>(reached.Length);
        var gather = new GatherItems<double>(matrix.BandAtSite(scratch, 0).Cells, scratch.Upload<int>(reached).Cells, diagonal.Cells);
        scratch.Device.ForEach(reached.Length, gather);
        var entries = reached.Zip(scratch.OnHost(diagonal).Span.ToArray()).ToDictionary();

        // The rows lack the matrix's factor, which the diagonal has. Its sign cancels in every sum.
        return new(a, sample, i => Math.Sqrt(Math.Abs(factor) / entries[i]));
    }

    [MethodImpl(Simd.Hot)]
    private static int Survey(SparseMatrix a, HostArray<double> scales, int first, int end)
    {
        var (heaviest, weight) = (first, 0.0);
        fixed (int* starts = a.Starts, columns = a.Columns)
        fixed (double* entries = a.Entries)
        {
            for (int i = first; i < end; i++)
            {
                double sum = 0, diagonal = 0;
                for (nint k = starts[i], last = starts[i + 1]; k < last; k++)
                {
                    sum += Math.Abs(entries[k]);
                    diagonal += entries[k] * (columns[k] == i ? 1 : 0);
                }

                scales.Pointer[i] = 1 / Math.Sqrt(diagonal);
                if (sum > weight * diagonal)
                {
                    (heaviest, weight) = (i, sum / diagonal);
                }
            }
        }

        return heaviest;
    }

    // The off-diagonal magnitudes in a row of Â's symmetric part, and all those in a row of ÂᵀÂ.
    private static (double Symmetric, double Normal) RowSums(IRowReader a, int i, Func<int, double> scaleOf)
    {
        double Scaled(int row, int column) => scaleOf(row) * a[row, column] * scaleOf(column);
        Dictionary<int, double> normal = [];
        double symmetric = -1;
        foreach (int k in a.ColumnsOf(i))
        {
            double mirror = Scaled(k, i);
            symmetric += Math.Abs(Scaled(i, k) + mirror) / 2;
            foreach (int j in a.ColumnsOf(k))
            {
                normal[j] = normal.GetValueOrDefault(j) + (mirror * Scaled(k, j));
            }
        }

        return (symmetric, normal.Values.Sum(Math.Abs));
    }
}

/// <summary>The row whose magnitudes most outweigh its diagonal entry.</summary>
internal readonly record struct HeavyRow(double Weight, int Row) : ITotal<HeavyRow>
{
    public HeavyRow Join(HeavyRow other) => other.Weight > Weight ? other : this;
}

internal readonly record struct FindHeaviest(RowWalk A) : IMeasure<HeavyRow>
{
    public HeavyRow At(int index) => new(A.Magnitude(index, out double diagonal) / diagonal, index);
}
