using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using ILGPU;

namespace GpuSelfDual.Devices.Gpu.Kernels;

/// <summary>Each group gives one total, which it joins in a fixed order. Neighbouring threads take neighbouring items.</summary>
internal static class ReductionKernels
{
    // These have enough threads to hide the latency of memory, and leave the host few totals to join.
    private const int MostGroups = 256;

    // Joining a group costs a thread as much as several items do.
    private const int FewestItems = 4;

    private const int StageLength = 8 * GroupSum.MaxGroupSize;

    /// <summary>It depends on the count alone, so the order of a sum is the same on every GPU.</summary>
    public static int Groups(int count) => Math.Min(MostGroups, ScanKernels.Tiles(((count - 1) / FewestItems) + 1));

    public static void OfItems<TMeasure, TTotal>(int count, TMeasure measure, Cells<TTotal> totals)
        where TMeasure : unmanaged, IMeasure<TTotal>
        where TTotal : unmanaged, ITotal<TTotal>
    {
        TTotal total = default;
        for (long item = Grid.GlobalIndex.X; item < count; item += Grid.DimX * Group.DimX)
        {
            var next = measure.At((int)item);
            total = item == Grid.GlobalIndex.X ? next : total.Join(next);
        }

        JoinGroup(count, total, totals);
    }

    public static void OfRows<TMeasure, TTotal>(int count, TMeasure measure, Cells<TTotal> totals)
        where TMeasure : unmanaged, IRowMeasure<TTotal>
        where TTotal : unmanaged, ITotal<TTotal>
    {
        var staged = SharedMemory.Allocate<double>(StageLength);
        TTotal total = default;
        for (long first = Grid.IdxX * Group.DimX; first < count; first += Grid.DimX * Group.DimX)
        {
            int rows = (int)Math.Min(Group.DimX, count - first);
            var extent = Stream(measure.A, (int)first, rows, staged);
            if (Group.IdxX < rows)
            {
                int row = (int)first + Group.IdxX;
                var next = measure.At(row, extent);
                total = row == Grid.GlobalIndex.X ? next : total.Join(next);
            }
        }

        JoinGroup(count, total, totals);
    }

    // The group reads its rows' entries in storage order, and each thread then finds those of its own row in shared memory.
    private static RowExtent Stream(RowCells a, int first, int rows, ArrayView<double> staged)
    {
        int ownStart = a.Starts[first + Math.Min(Group.IdxX, rows)];
        int ownEnd = a.Starts[first + Math.Min(Group.IdxX + 1, rows)];
        RowExtent extent = default;
        for (int stage = a.Starts[first], end = a.Starts[first + rows], length; stage < end; stage += length)
        {
            length = Math.Min(StageLength, end - stage);
            for (int k = Group.IdxX; k < length; k += Group.DimX)
            {
                staged[k] = a.Values[stage + k];
            }

            Group.Barrier();
            for (int k = Math.Max(0, ownStart - stage); k < Math.Min(length, ownEnd - stage); k++)
            {
                extent = extent.With(staged[k]);
            }

            Group.Barrier();
        }

        return extent;
    }

    // A total has no neutral value, so threads that had no item take no part.
    private static void JoinGroup<TTotal>(int count, TTotal total, Cells<TTotal> totals) where TTotal : unmanaged, ITotal<TTotal>
    {
        var parts = SharedMemory.Allocate<TTotal>(GroupSum.MaxGroupSize);
        for (int left = Math.Min(Group.DimX, count - (Grid.IdxX * Group.DimX)), kept; left > 1; left = kept)
        {
            kept = (left + 1) / 2;
            if (Group.IdxX >= kept && Group.IdxX < left)
            {
                parts[Group.IdxX] = total;
            }

            Group.Barrier();
            if (Group.IdxX + kept < left)
            {
                total = total.Join(parts[Group.IdxX + kept]);
            }
        }

        if (Group.IdxX == 0)
        {
            totals[Grid.IdxX] = total;
        }
    }
}
