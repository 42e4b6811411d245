using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Matrices;
using GpuSelfDual.Structure;
using GpuSelfDual.Systems;

namespace GpuSelfDual.Solving.Planning;

/// <summary>By how much the diagonal dominates, over all rows and columns. A sample would miss the few long rows of a network.</summary>
internal static class Dominance
{
    /// <summary>The least mass that a dominance of q implies. It is negative unless the diagonal dominates.</summary>
    public static double MassAt(double q) => double.IsFinite(q) ? (1 - q) / (1 + q) : -1;

    /// <summary>
    /// The mass at the largest sum q of off-diagonal magnitudes relative to the diagonal, by rows or by columns, whichever is less.
    /// Below 1, q bounds the factor by which each step of Jacobi's iteration shrinks the error.
    /// </summary>
    public static double Of(SolvedSystem system) =>
        MassAt((system.Matrix.IsResident ? OnGpu(system.Matrix) : OnHost(system.Entries!.Given)) - 1);

    private static double OnGpu(HostMatrix a)
    {
        double Largest(DeviceMatrix side) => a.Site.Reduce<WeighRow, ValueRange>(a.Size, new(new RowWalk(side, a.Size))).Greatest;
        return Math.Min(Largest(a.Layout), Largest(a.TransposedLayout));
    }

    // The host sums the columns on its one trip through the rows, and so needs no transpose.
    [MethodImpl(Simd.Hot)]
    private static double OnHost(SparseMatrix a)
    {
        using HostArray<double> columnSums = new(a.RowCount), diagonals = new(a.RowCount);
        Span<double> sums = columnSums.Span, diagonal = diagonals.Span;
        sums.Clear();
        double byRows = 0, byColumns = 0;
        var links = new LinkCursor(a.Border, 0);
        for (int i = 0; i < a.RowCount; i++)
        {
            double sum = 0, own = 0;
            for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
            {
                double magnitude = Math.Abs(a.Entries[k]);
                own = a.Columns[k] == i ? magnitude : own;
                sum += magnitude;
                sums[a.Columns[k]] += magnitude;
            }

            foreach (ref readonly var link in links.Of(i))
            {
                sum += Math.Abs(link.Value);
                sums[i] += Math.Abs(link.Mirror);
            }

            diagonal[i] = own;
            byRows = double.MaxNative(byRows, own > 0 ? sum / own : double.PositiveInfinity);
        }

        for (int j = 0; j < a.RowCount; j++)
        {
            byColumns = double.MaxNative(byColumns, diagonal[j] > 0 ? sums[j] / diagonal[j] : double.PositiveInfinity);
        }

        var ranks = a.Border.Ranks;
        return Math.Min(ranks.Max(byRows), ranks.Max(byColumns));
    }
}

/// <summary>A row's magnitudes over that of its diagonal entry.</summary>
internal readonly record struct WeighRow(RowWalk A) : IMeasure<ValueRange>
{
    public ValueRange At(int index)
    {
        double sum = A.Magnitude(index, out double diagonal);
        double ratio = diagonal != 0 ? sum / Math.Abs(diagonal) : double.PositiveInfinity;
        return new(ratio, ratio, ratio);
    }
}
