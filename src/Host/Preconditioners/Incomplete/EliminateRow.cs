using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Preconditioners.Rows;

namespace GpuSelfDual.Preconditioners.Incomplete;

/// <summary>Incomplete factors for tasks. The entries of L and U lie in A's pattern.</summary>
internal readonly record struct FactorCells(Cells<double> Entries, Cells<double> InversePivots)
{
    /// <summary>An entry of L over its pivot. Factors take part as stored, which keeps those of a symmetric matrix symmetric.</summary>
    public double Multiplier(double entry, int pivot) => (float)entry * InversePivots[pivot];

    public double Fill(double multiplier, int upperEntry) => multiplier * (float)Entries[upperEntry];
}

/// <summary>The sums of the fill of the sign that an M-matrix gives, and of the other.</summary>
internal readonly record struct DroppedFill(double Mild, double Harmful)
{
    public DroppedFill With(double fill) => new(Mild + Math.Max(0, fill), Harmful + Math.Max(0, -fill));

    /// <summary>The inverse pivot of a row of A that has dropped this fill, given what elimination left of its diagonal.</summary>
    public double InversePivot(RowCells a, Cells<int> mirrors, int row, Cells<double> eliminated, bool isSymmetric)
    {
        double magnitude = 0;
        double centred = 0;
        for (int k = a.Starts[row]; k < a.Starts[row + 1]; k++)
        {
            magnitude += Math.Abs(a.Values[k]);
            centred += Math.Max(0, Math.Min(a.Values[k], -a.Values[mirrors[k]]));
        }

        int diagonal = a.Find(row, row);
        return new CompensatedPivot(a.Values[diagonal], magnitude, centred).Invert(eliminated[diagonal], Mild, Harmful, isSymmetric);
    }
}

/// <summary>Writes a row of the factors, after eliminating it with the rows of the colours before its own.</summary>
internal readonly record struct EliminateRow(
    RowCells A, Cells<int> Mirrors, FactorCells Factors, Cells<int> Colours, Cells<int> Order, int IsSymmetric) : ITask
{
    public int FirstSlot { get; init; }

    private Cells<double> Entries => Factors.Entries;

    public void Run(int index)
    {
        int row = Order[FirstSlot + index], own = Colours[row];
        for (int k = A.Starts[row]; k < A.Starts[row + 1]; k++)
        {
            Entries[k] = A.Values[k];
        }

        var dropped = default(DroppedFill);
        for (int colour = 0; colour <= own; colour++)
        {
            for (int k = A.Starts[row]; k < A.Starts[row + 1]; k++)
            {
                if (A.Columns[k] != row && Colours[A.Columns[k]] == colour)
                {
                    dropped = colour < own ? Eliminate(row, k, dropped) : dropped.With(-Entries[k]);
                }
            }
        }

        Factors.InversePivots[row] = dropped.InversePivot(A, Mirrors, row, Entries, IsSymmetric != 0);
    }

    private DroppedFill Eliminate(int row, int entry, DroppedFill dropped)
    {
        int pivot = A.Columns[entry];
        double multiplier = Factors.Multiplier(Entries[entry], pivot);
        var later = new RowPart(Colours, 1);
        int place = A.Starts[row];
        int last = A.Starts[row + 1] - 1;
        for (int m = A.Starts[pivot]; m < A.Starts[pivot + 1]; m++)
        {
            int column = A.Columns[m];
            if (!later.Has(pivot, column))
            {
                continue;
            }

            while (place < last && A.Columns[place] < column)
            {
                place++;
            }

            double fill = Factors.Fill(multiplier, m);
            if (A.Columns[place] == column)
            {
                Entries[place] -= fill;
            }
            else
            {
                dropped = dropped.With(fill);
            }
        }

        return dropped;
    }
}
