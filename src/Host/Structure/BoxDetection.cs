using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Matrices;

namespace GpuSelfDual.Structure;

/// <summary>Finds the box behind a matrix that is nearly a grid: one with periodic sides, or with cells left out.</summary>
internal static class BoxDetection
{
    private const int SampleSize = 128;

    // A 27-point stencil, and the 7-point one whose missing cells can be traced.
    private const int LongestStencil = 27, LongestCross = 7;

    // Most rows of a periodic grid lie inside it and have the same offsets. Where far fewer do, it is no such grid.
    private const double InnerShare = 0.25;

    // In a grid with obstacles, nearly every unknown is coupled to the next.
    private const double ChainedShare = 0.85;

    /// <summary>On several ranks, all must call it. They find only missing cells, and leave the entries unchecked.</summary>
    public static GridBox? Find(WorkerTeam workers, IRowReader a, Border border)
    {
        int[] sample = [.. RowSample.Of(a.RowCount, SampleSize).Where(i => a.ColumnsOf(i).Length > 1)];
        int longest = sample.Select(i => a.ColumnsOf(i).Length).DefaultIfEmpty().Max();
        if (border.IsShared)
        {
            return border.Ranks.Max(longest) <= LongestCross ? RunLayout.Find(workers, a.Whole, border) : null;
        }

        if (longest is 0 or > LongestStencil)
        {
            return null;
        }

        int[] offsets = [.. sample.SelectMany(i => a.ColumnsOf(i).ToArray().Select(j => j - i))];
        int[] common =
            [.. offsets.CountBy(offset => offset).Where(entry => entry.Value > InnerShare * sample.Length).Select(entry => entry.Key)];
        GridBox? Whole(bool isSheared) => GridDetection.Candidates(a.RowCount, common)
            .Where(shape => isSheared != common.Any(offset => Math.Abs(offset) == shape.Nx))
            .Where(shape => sample.All(i => Fits(shape, i, a.ColumnsOf(i))))
            .Select(shape => new GridBox(shape).Fit(workers, a.Whole).Fitted).FirstOrDefault(box => box is not null);

        // A square without its first cell, as with a pinned pressure, also fits a sheared box, whose cycle would be poor.
        bool isChained = sample.Count(i => a.ColumnsOf(i).ContainsAny(i - 1, i + 1)) >= ChainedShare * sample.Length;
        return Whole(isSheared: false)
            ?? (isChained && longest <= LongestCross ? RunLayout.Find(workers, a.Whole)?.Fit(workers, a.Whole).Fitted : null)
            ?? Whole(isSheared: true);
    }

    private static bool Fits(GridShape shape, int row, ReadOnlySpan<int> columns)
    {
        var lines = new GridBox.Lines(shape, row / shape.Nx);
        int wraps = 0;
        foreach (int column in columns)
        {
            if (lines.PointOf(row % shape.Nx, column, ref wraps) == GridBox.Far)
            {
                return false;
            }
        }

        return true;
    }
}
