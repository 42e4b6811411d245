using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Algebra;

/// <summary>A CSR pattern on the device.</summary>
internal sealed record DeviceRows(DeviceArray<int> Starts, DeviceArray<int> Columns)
{
    public int Count => Starts.Length - 1;

    public int Entries => Columns.Length;

    public long Bytes => sizeof(int) * ((long)Starts.Length + Entries);

    public RowCells Cells => new(Starts.Cells, Columns.Cells);

    /// <summary>Turns the rows' lengths and a spare item into starts, and makes room for the columns. The host waits.</summary>
    public static DeviceRows OfLengths(Workspace workspace, DeviceArray<int> lengths) =>
        new(lengths, workspace.Array<int>(Sum(workspace.Device, lengths)));

    /// <summary>Scans counts that end with a spare item, and reads their sum.</summary>
    public static int Sum(ComputeDevice device, DeviceArray<int> counts)
    {
        device.Scan(counts);
        return device.Read(counts, counts.Length - 1);
    }

    public RowCells With(DeviceArray<double> values) => Cells with { Values = values.Cells };

    public TransposedPattern Transpose(Workspace workspace, int columns) => TransposedPattern.Of(workspace, Starts, Columns, columns);

    /// <summary>The pattern of a square matrix's transpose, which is this one itself if it is symmetric. The host waits.</summary>
    public DeviceRows Mirrored(Workspace workspace) =>
        TaskFlag.IsRaised(workspace.Device, Count, flag => new FlagMissingMirrors(Cells, flag)) && Transpose(workspace, Count) is var other
            ? new(other.Starts, other.Columns)
            : this;

    /// <summary>The entries of two sorted square patterns, and the diagonal.</summary>
    public DeviceRows Union(Workspace workspace, DeviceRows other)
    {
        var lengths = workspace.Array<int>(Count + 1);
        var merge = new MergeRows(Cells, other.Cells, new RowCells(lengths.Cells, default));
        workspace.Device.ForEach(Count, merge);
        var union = OfLengths(workspace, lengths);
        workspace.Device.ForEach(Count, merge with { Merged = union.Cells });
        return union;
    }

    /// <summary>The entries that are marked with 1. The marks, which end with a spare item, become their places in the result.</summary>
    public DeviceRows Select(Workspace workspace, DeviceArray<int> marks)
    {
        var device = workspace.Device;
        var kept = new DeviceRows(workspace.Array<int>(Starts.Length), workspace.Array<int>(Sum(device, marks)));
        device.ForEach(Starts.Length, new GatherItems<int>(marks.Cells, Starts.Cells, kept.Starts.Cells));
        device.ForEach(Entries, new PackItems<int>(Columns.Cells, marks.Cells, kept.Columns.Cells));
        return kept;
    }
}

internal readonly record struct FlagMissingMirrors(RowCells A, TaskFlag Found) : ITask
{
    public void Run(int index)
    {
        for (int k = A.Starts[index]; k < A.Starts[index + 1]; k++)
        {
            int column = A.Columns[k];
            int place = A.Find(column, index);
            Found.RaiseIf(place == A.Starts[column + 1] || A.Columns[place] != index);
        }
    }
}

/// <summary>The union of two sorted rows and the diagonal. While the result has no columns, its starts take the lengths.</summary>
internal readonly record struct MergeRows(RowCells Left, RowCells Right, RowCells Merged) : ITask
{
    private const int Exhausted = int.MaxValue;

    public void Run(int index)
    {
        int left = Left.Starts[index];
        int right = Right.Starts[index];
        int diagonal = index;
        int count = 0;
        while (true)
        {
            int fromLeft = left < Left.Starts[index + 1] ? Left.Columns[left] : Exhausted;
            int fromRight = right < Right.Starts[index + 1] ? Right.Columns[right] : Exhausted;
            int column = Math.Min(diagonal, Math.Min(fromLeft, fromRight));
            if (column == Exhausted)
            {
                break;
            }

            if (Merged.Columns.Exist)
            {
                Merged.Columns[Merged.Starts[index] + count] = column;
            }

            left += fromLeft == column ? 1 : 0;
            right += fromRight == column ? 1 : 0;
            diagonal = diagonal == column ? Exhausted : diagonal;
            count++;
        }

        if (!Merged.Columns.Exist)
        {
            Merged.Starts[index] = count;
        }
    }
}
