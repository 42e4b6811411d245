using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Gpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Preconditioners.Rows;

/// <summary>Takes a set-up's matrix as <see cref="SquareRows"/>, from what the device has of it.</summary>
internal static class FinestRows
{
    /// <summary>
    /// scale·A, which follows new values. Null if a row or a column is too long for one thread, as those of a network's hubs are.
    /// </summary>
    public static SquareRows? Of(Workspace workspace, HostMatrix matrix, double scale)
    {
        var device = workspace.Device;
        var view = (device.IsAccelerator ? matrix.OnDevice : ViewOnCpu(workspace, matrix.Csr)).Blend(scale, 0);
        using var scratch = workspace.Child();
        var own = matrix.PatternOnDevice(scratch);
        if (HasLongRow(device, own.Starts))
        {
            return null;
        }

        var mirrored = own.Mirrored(scratch);
        if (mirrored != own && HasLongRow(device, mirrored.Starts))
        {
            return null;
        }

        var pattern = own.Union(workspace, mirrored);
        var rows = new SquareRows(workspace, pattern);
        matrix.RunAndFollow(workspace, () => device.ForEach(
            pattern.Entries, new FillPattern(view, rows.Size, pattern.Starts.Cells, pattern.Columns.Cells, rows.Values.Cells)));
        return rows;
    }

    // The CPU's own layouts have no view. It runs these tasks to be compared with a GPU.
    private static EntryView ViewOnCpu(Workspace workspace, SparseMatrix a) =>
        new(new CsrMatrix(workspace.Upload(a.RowPointers), workspace.Upload(a.ColumnIndices), workspace.Upload(a.Values)));

    private static bool HasLongRow(ComputeDevice device, DeviceArray<int> starts) =>
        TaskFlag.IsRaised(device, starts.Length - 1, flag => new FlagLongRows(starts.Cells, flag.Word));
}
