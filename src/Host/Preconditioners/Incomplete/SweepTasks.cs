using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Preconditioners.Incomplete;

/// <summary>
/// Gives an entry of the factors from those of the sweep before: aᵢⱼ − Σ lᵢₖ·uₖⱼ/dₖ over k below i and j. A task for each row
/// would take the square of its length, and keep a GPU waiting on the long rows of coarse levels.
/// </summary>
/// <remarks>An entry of L also sums the fill that its pivot row drops. The mild part goes to its place, the rest to its mirror's.</remarks>
internal readonly record struct SweepEntry(RowCells A, Cells<int> Mirrors, FactorCells Known, Cells<double> Entries, Cells<double> Dropped)
    : ITask
{
    public void Run(int index)
    {
        int row = A.Columns[Mirrors[index]], column = A.Columns[index], limit = Math.Min(row, column);
        double value = A.Values[index];

        // Each row holds its diagonal, so neither runs out.
        int own = A.Starts[row], other = A.Starts[column];
        for (int left = A.Columns[own], above = A.Columns[other]; left < limit && above < limit;)
        {
            if (left == above)
            {
                value -= Known.Fill(Known.Multiplier(Known.Entries[own], left), Mirrors[other]);
            }

            (left, above) = (left <= above ? A.Columns[++own] : left, above <= left ? A.Columns[++other] : above);
        }

        Entries[index] = value;
        if (column < row)
        {
            (Dropped[index], Dropped[Mirrors[index]]) = Drop(row, index, Known.Multiplier(value, column));
        }
    }

    private DroppedFill Drop(int row, int entry, double multiplier)
    {
        var dropped = default(DroppedFill);
        int pivot = A.Columns[entry], place = A.Starts[row + 1] - 1;
        for (int m = A.Starts[pivot + 1] - 1; A.Columns[m] > pivot; m--)
        {
            while (A.Columns[place] > A.Columns[m])
            {
                place--;
            }

            dropped = A.Columns[place] == A.Columns[m] ? dropped : dropped.With(Known.Fill(multiplier, m));
        }

        return dropped;
    }
}

/// <summary>Ends a sweep with each row's pivot. Before the first, no fill has been dropped, and the entries are A's.</summary>
internal readonly record struct SweepPivot(RowCells A, Cells<int> Mirrors, FactorCells Factors, Cells<double> Dropped) : ITask
{
    public void Run(int index)
    {
        var dropped = default(DroppedFill);
        for (int k = A.Starts[index]; Dropped.Exist && A.Columns[k] < index; k++)
        {
            dropped = new(dropped.Mild + Dropped[k], dropped.Harmful + Dropped[Mirrors[k]]);
        }

        Factors.InversePivots[index] = dropped.InversePivot(A, Mirrors, index, Factors.Entries, isSymmetric: false);
    }
}
