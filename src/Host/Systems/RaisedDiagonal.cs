using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Systems;

/// <summary>Makes a copy of a matrix with a few of its diagonal entries raised, where the matrix is.</summary>
internal static class RaisedDiagonal
{
    /// <summary>factor·A with the raises added in their rows, which ascend. None may cancel its entry.</summary>
    public static StoredMatrix Of(Workspace workspace, StoredMatrix a, double factor, int[] rows, double[] raises)
    {
        var site = a.Site.In(workspace);
        using var scratch = workspace.Child();
        var additions = new Raises(site.In(scratch).From(rows).Cells, site.In(scratch).From(raises).Cells, rows.Length);
        var lengths = site.MatrixArray<int>(a.RowCount + 1);
        site.ForEach(a.RowCount, new CountRaised(a.Cells, additions, lengths.Cells));
        int entries = site.Sum(lengths);
        var raised = new CsrMatrix(lengths, site.MatrixArray<int>(entries), site.MatrixArray<double>(entries));
        site.ForEach(a.RowCount, new FillRaised(a.Cells, factor, additions, raised.Cells));
        return new StoredMatrix(site, raised, a.Border.Blend(factor, 0));
    }
}

internal readonly record struct Raises(Cells<int> Rows, Cells<double> Amounts, int Count)
{
    public double Of(int row)
    {
        double sum = 0;
        for (int k = Search.AtLeast(Rows, 0, Count, row); k < Count && Rows[k] == row; k++)
        {
            sum += Amounts[k];
        }

        return sum;
    }
}

internal readonly record struct CountRaised(RowCells A, Raises Raises, Cells<int> Lengths) : ITask
{
    public void Run(int index) => Lengths[index] = A.Length(index) + (Raises.Of(index) != 0 && A.At(index, index) == 0 ? 1 : 0);
}

internal readonly record struct FillRaised(RowCells A, double Factor, Raises Raises, RowCells Raised) : ITask
{
    public void Run(int index)
    {
        int first = A.Starts[index], shift = Raised.Starts[index] - first;
        int gap = Raised.Length(index) - A.Length(index);
        for (int k = first; k < A.Starts[index + 1]; k++)
        {
            int place = k + shift + (A.Columns[k] > index ? gap : 0);
            Raised.Columns[place] = A.Columns[k];
            Raised.Values[place] = Factor * A.Values[k];
        }

        double raise = Raises.Of(index);
        if (raise != 0)
        {
            int diagonal = A.Find(index, index) + shift;
            Raised.Columns[diagonal] = index;
            Raised.Values[diagonal] = (Factor * A.At(index, index)) + raise;
        }
    }
}
