using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Layouts;

/// <summary>Takes a task through the entries of a row, in either layout of a GPU. Some of them may be zero.</summary>
internal readonly struct RowWalk
{
    private readonly Cells<int> starts, columns;
    private readonly Cells<double> values;
    private readonly int size, diagonals, pitch, direction;

    public RowWalk(DeviceMatrix a, int size)
    {
        this.size = size;
        if (a is DiagonalMatrix banded)
        {
            columns = banded.Offsets.Cells;
            values = banded.Values.Cells;
            diagonals = banded.Offsets.Length;
            pitch = banded.Pitch;
            direction = banded.IsTransposed ? -1 : 1;
        }
        else
        {
            (starts, columns, values) = ((CsrMatrix)a).Cells;
        }
    }

    public int First(int row) => starts.Exist ? starts[row] : 0;

    public int End(int row) => starts.Exist ? starts[row + 1] : diagonals;

    /// <summary>The value at a place of the row. Where a diagonal leaves the matrix, it is a zero in the row's own column.</summary>
    public double Entry(int row, int place, out int column)
    {
        if (starts.Exist)
        {
            column = columns[place];
            return values[place];
        }

        column = row + (direction * columns[place]);
        if ((uint)column >= (uint)size)
        {
            column = row;
            return 0;
        }

        return values[(place * pitch) + (direction > 0 ? row : column)];
    }

    /// <summary>The sum of a row's magnitudes, that of its diagonal entry included.</summary>
    public double Magnitude(int row, out double diagonal)
    {
        double sum = 0;
        diagonal = 0;
        for (int place = First(row); place < End(row); place++)
        {
            double entry = Entry(row, place, out int column);
            sum += Math.Abs(entry);
            diagonal += column == row ? entry : 0;
        }

        return sum;
    }
}
