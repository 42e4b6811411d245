using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Matrices;
using static System.FormattableString;

namespace GpuSelfDual.Problems.Equations;

/// <summary>
/// The neighbours of each unknown of a grid, given which axes are periodic. Side 2·axis is the one before, and the next after.
/// </summary>
internal sealed class Neighbourhood
{
    public const int Solid = -1, Outside = -2;

    private readonly Grid grid;
    private readonly int periodicAxes;
    private readonly int[] strides;

    public Neighbourhood(Grid grid, int periodicAxes)
    {
        this.grid = grid;
        this.periodicAxes = periodicAxes;
        strides =
            [.. Enumerable.Range(0, grid.Dimensions).Select(axis => grid.Axes[..axis].Aggregate(1, (stride, line) => stride * line.Count))];
    }

    /// <summary>Writes the unknown on each side, or else what is there, and returns the unknown's position.</summary>
    public GridPoint Find(int unknown, Span<int> nodes, Span<int> neighbours)
    {
        var position = grid.Locate(unknown, nodes);
        for (int axis = 0, point = grid.PointOf(unknown); axis < strides.Length; axis++)
        {
            int last = grid.Axes[axis].Count - 1, stride = strides[axis];
            bool wraps = ((periodicAxes >> axis) & 1) != 0;
            neighbours[2 * axis] =
                nodes[axis] > 0 ? grid.UnknownAt(point - stride) : wraps ? grid.UnknownAt(point + (last * stride)) : Outside;
            neighbours[(2 * axis) + 1] = nodes[axis] < last
                ? grid.UnknownAt(point + stride)
                : wraps ? grid.UnknownAt(point - (last * stride)) : Outside;
        }

        return position;
    }

    /// <summary>Where some rows have entries. That of all rows is made once for a grid.</summary>
    public (int[] Starts, int[] Columns) Pattern(WorkerTeam workers, int firstRow, int rows) => rows == grid.UnknownCount
        ? grid.Patterns.GetOrAdd(periodicAxes, _ => MakePattern(workers, 0, rows))
        : MakePattern(workers, firstRow, rows);

    private (int[] Starts, int[] Columns) MakePattern(WorkerTeam workers, int firstRow, int rows)
    {
        // Without solids the count is known beforehand, so that a grid too large is refused at once.
        long most = rows + grid.Axes.Sum(line => 2 * (rows - ((long)rows / line.Count)));
        if (most + (periodicAxes == 0 ? 0 : 2L * rows) > Array.MaxLength)
        {
            throw new ArgumentOutOfRangeException(
                nameof(rows), Invariant($"The matrix would have {most} entries, more than an array can hold. Use a smaller size."));
        }

        var starts = new int[rows + 1];
        workers.ForRanges(rows, SystemAssembler.RangeLength, (first, end) =>
        {
            Span<int> row = stackalloc int[7];
            for (int i = first; i < end; i++)
            {
                starts[i + 1] = ListColumns(firstRow + i, row);
            }
        });
        MatrixAlgebra.Accumulate(starts);
        var columns = GC.AllocateUninitializedArray<int>(starts[^1]);
        workers.ForRanges(rows, SystemAssembler.RangeLength, (first, end) =>
        {
            for (int i = first; i < end; i++)
            {
                ListColumns(firstRow + i, columns.AsSpan(starts[i]..starts[i + 1]));
            }
        });
        return (starts, columns);
    }

    [MethodImpl(Simd.Hot)]
    private int ListColumns(int unknown, Span<int> row)
    {
        Span<int> nodes = stackalloc int[3], neighbours = stackalloc int[2 * strides.Length];
        Find(unknown, nodes, neighbours);
        int count = 1;
        row[0] = unknown;
        foreach (int neighbour in neighbours)
        {
            if (neighbour >= 0)
            {
                int place = count++;
                for (; place > 0 && row[place - 1] > neighbour; place--)
                {
                    row[place] = row[place - 1];
                }

                row[place] = neighbour;
            }
        }

        return count;
    }
}
