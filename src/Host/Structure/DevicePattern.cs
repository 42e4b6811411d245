using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Failures;
using GpuSelfDual.Devices.Gpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Structure;

/// <summary>
/// A copy of a user's CSR pattern on their accelerator, with its rows sorted and no column twice. It is no part of a workspace,
/// so that it outlives a solve that fails.
/// </summary>
internal sealed class DevicePattern : IDisposable
{
    private readonly List<IDisposable> owned = [];

    // Unless the user's pattern was in order: the user's place of each entry once sorted, and how many distinct ones precede that.
    private (DeviceArray<int> Sources, DeviceArray<int> Places)? merging;

    /// <exception cref="ArgumentException">The arrays are no square CSR matrix.</exception>
    public DevicePattern(GpuDevice device, DeviceRows given)
    {
        GivenEntries = given.Entries;
        try
        {
            using var scratch = device.Root.Child();
            Rows = CsrChecks.IsInOrder(scratch, given)
                ? new(Keep(device, given.Starts), Keep(device, given.Columns))
                : Sort(scratch, given);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public DeviceRows Rows { get; }

    /// <summary>How many values the user gives for it.</summary>
    public int GivenEntries { get; }

    /// <summary>Brings values from the user's order into this one, and sums those of a column that was given twice.</summary>
    public void Take(ComputeDevice device, DeviceArray<double> given, DeviceArray<double> values)
    {
        if (merging is var (sources, places))
        {
            device.ForEach(GivenEntries, new SumRepeats(given.Cells, sources.Cells, places.Cells, GivenEntries, values.Cells));
        }
        else
        {
            device.Copy(given, 0, values, 0, GivenEntries);
        }
    }

    public void Dispose() => owned.ForEach(GpuFailure.Free);

    private DeviceArray<int> Keep(GpuDevice device, DeviceArray<int> array)
    {
        var copy = device.AllocateApart<int>(array.Length);
        owned.Add(copy);
        device.Copy(array, 0, copy, 0, array.Length);
        return copy;
    }

    // The sorts are stable, so repeats are summed in the order in which they were given.
    private DeviceRows Sort(Workspace scratch, DeviceRows given)
    {
        var device = (GpuDevice)scratch.Device;
        int count = given.Entries;
        var (keys, sources, rows) = (scratch.Array<int>(count), scratch.Array<int>(count), scratch.Array<int>(count));
        device.ForEach(count, new PairWithPlaces(given.Columns.Cells, new PairCells(keys.Cells, sources.Cells)));
        device.Sort(keys, sources, given.Count);
        device.ForEach(count, new FindRows(given.Starts.Cells, given.Count, rows.Cells));
        device.ForEach(count, new GatherItems<int>(rows.Cells, sources.Cells, keys.Cells));
        device.Sort(keys, sources, given.Count);
        device.ForEach(count, new GatherItems<int>(given.Columns.Cells, sources.Cells, keys.Cells));

        var places = scratch.Array<int>(count + 1);
        device.ForEach(count, new MarkDistinct(rows.Cells, keys.Cells, places.Cells));
        var distinct = new DeviceRows(given.Starts, keys).Select(scratch, places);
        merging = (Keep(device, sources), Keep(device, places));
        return new(Keep(device, distinct.Starts), Keep(device, distinct.Columns));
    }
}

internal readonly record struct MarkDistinct(Cells<int> Rows, Cells<int> Columns, Cells<int> Marks) : ITask
{
    public void Run(int index) =>
        Marks[index] = index == 0 || Rows[index] != Rows[index - 1] || Columns[index] != Columns[index - 1] ? 1 : 0;
}

/// <summary>The first of each run of sorted entries with one position sums the run.</summary>
internal readonly record struct SumRepeats(Cells<double> Given, Cells<int> Sources, Cells<int> Places, int Count, Cells<double> Values)
    : ITask
{
    public void Run(int index)
    {
        if (Places[index + 1] == Places[index])
        {
            return;
        }

        double sum = Given[Sources[index]];
        for (int k = index + 1; k < Count && Places[k + 1] == Places[k]; k++)
        {
            sum += Given[Sources[k]];
        }

        Values[Places[index]] = sum;
    }
}
