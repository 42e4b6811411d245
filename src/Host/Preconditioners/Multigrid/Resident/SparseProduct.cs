using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Preconditioners.Multigrid.Resident;

/// <summary>
/// The product of two sparse matrices, with a task for each row. A left factor without values holds ones, and its negative columns
/// are holes. Its pattern and its values are separate steps, so that new values need only the second.
/// </summary>
internal readonly record struct SparseProduct(int Count, RowCells Left, RowCells Right)
{
    // A task keeps its row sorted by insertion, at a cost of the square of its length.
    private const int LongestRow = 4 * LongRows.Longest;

    /// <summary>If given, the new number of each column of the right factor. Those with a negative one are left out.</summary>
    public Cells<int> Numbers { get; init; }

    /// <summary>Sorted. Null if some row is too long for a task, or all have more entries than the limit. The host waits.</summary>
    public DeviceRows? FindPattern(Workspace workspace, int columns, long entryLimit = int.MaxValue)
    {
        var device = workspace.Device;
        using var bounds = device.Allocate<int>(Count + 1);
        device.ForEach(Count, new BoundProduct(this, Math.Min(columns, LongestRow), bounds.Cells));
        int room = DeviceRows.Sum(device, bounds);
        if (room == int.MaxValue)
        {
            return null;
        }

        using var listed = device.Allocate<int>(room);
        var spread = new RowCells(bounds.Cells, listed.Cells);
        var lengths = workspace.Array<int>(Count + 1);
        var product = this;
        if (TaskFlag.IsRaised(device, Count, flag => new ListProduct(product, spread, lengths.Cells, flag)))
        {
            return null;
        }

        var pattern = DeviceRows.OfLengths(workspace, lengths);
        device.ForEach(Count, new CloseGaps(spread, pattern.Cells));
        return pattern.Entries <= entryLimit ? pattern : null;
    }

    public void Fill(ComputeDevice device, RowCells result) => device.ForEach(Count, new SumProduct(this, result));

    public int ColumnOf(int rightEntry) => Numbers.Exist ? Numbers[Right.Columns[rightEntry]] : Right.Columns[rightEntry];
}

internal readonly record struct BoundProduct(SparseProduct Of, int Longest, Cells<int> Bounds) : ITask
{
    public void Run(int index)
    {
        int terms = 0;
        for (int m = Of.Left.Starts[index]; m < Of.Left.Starts[index + 1]; m++)
        {
            terms += Of.Left.Columns[m] < 0 ? 0 : Of.Right.Length(Of.Left.Columns[m]);
        }

        Bounds[index] = Math.Min(terms, Longest);
    }
}

/// <summary>Lists a row's columns in order, at the start of the room that it has.</summary>
internal readonly record struct ListProduct(SparseProduct Of, RowCells Room, Cells<int> Lengths, TaskFlag Overflow) : ITask
{
    public void Run(int index)
    {
        int end = Room.Starts[index];
        for (int m = Of.Left.Starts[index]; m < Of.Left.Starts[index + 1]; m++)
        {
            int middle = Of.Left.Columns[m];
            if (middle < 0)
            {
                continue;
            }

            for (int k = Of.Right.Starts[middle]; k < Of.Right.Starts[middle + 1]; k++)
            {
                end = Insert(index, end, Of.ColumnOf(k));
            }
        }

        Lengths[index] = end - Room.Starts[index];
    }

    // Returns the list's new end.
    private int Insert(int row, int end, int column)
    {
        int place = Search.AtLeast(Room.Columns, Room.Starts[row], end, column);
        bool isListed = place < end && Room.Columns[place] == column;
        if (column < 0 || isListed)
        {
            return end;
        }

        if (end == Room.Starts[row + 1])
        {
            Overflow.RaiseIf(true);
            return end;
        }

        for (int k = end; k > place; k--)
        {
            Room.Columns[k] = Room.Columns[k - 1];
        }

        Room.Columns[place] = column;
        return end + 1;
    }
}

internal readonly record struct CloseGaps(RowCells Spread, RowCells Packed) : ITask
{
    public void Run(int index)
    {
        int shift = Spread.Starts[index] - Packed.Starts[index];
        for (int k = Packed.Starts[index]; k < Packed.Starts[index + 1]; k++)
        {
            Packed.Columns[k] = Spread.Columns[k + shift];
        }
    }
}

internal readonly record struct SumProduct(SparseProduct Of, RowCells Result) : ITask
{
    public void Run(int index)
    {
        for (int k = Result.Starts[index]; k < Result.Starts[index + 1]; k++)
        {
            Result.Values[k] = 0;
        }

        for (int m = Of.Left.Starts[index]; m < Of.Left.Starts[index + 1]; m++)
        {
            if (Of.Left.Columns[m] >= 0)
            {
                AddRow(index, Of.Left.Columns[m], Of.Left.Values.Exist ? Of.Left.Value(m) : 1);
            }
        }
    }

    private void AddRow(int row, int middle, double weight)
    {
        for (int k = Of.Right.Starts[middle]; k < Of.Right.Starts[middle + 1]; k++)
        {
            int column = Of.ColumnOf(k);
            if (column >= 0)
            {
                Result.Values[Result.Find(row, column)] += weight * Of.Right.Values[k];
            }
        }
    }
}
