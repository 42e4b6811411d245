using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices;

namespace GpuSelfDual.Structure;

/// <summary>Checks a user's CSR arrays on a GPU, with the messages that those on the host get.</summary>
internal static class CsrChecks
{
    /// <summary>Whether the columns of each row rise strictly.</summary>
    /// <exception cref="ArgumentException">The arrays are no square CSR matrix.</exception>
    public static bool IsInOrder(Workspace workspace, DeviceRows given)
    {
        var (site, device) = (Site.OfVectors(workspace), workspace.Device);
        MatrixAssembly.CheckEnds(device.Read(given.Starts, 0), device.Read(given.Starts, given.Count), given.Entries);
        if (site.Reduce<FindDecrease, Findings>(given.Count, new(given.Starts.Cells)).FirstFault is { } row)
        {
            throw MatrixAssembly.PointersDecrease(row);
        }

        var columns = site.Reduce<CheckColumns, Findings>(given.Entries, new(given.Cells, given.Count));
        return columns.FirstFault is { } place
            ? throw MatrixAssembly.IndexOutside("columnIndices", place, device.Read(given.Columns, place), given.Count)
            : columns.Oddities == 0;
    }

    /// <summary>How many of the values are zero.</summary>
    /// <exception cref="ArgumentException">One is not finite.</exception>
    public static int CountZeros(Workspace workspace, DeviceRows pattern, DeviceArray<double> values)
    {
        var found = Site.OfVectors(workspace).Reduce<CheckValues, Findings>(values.Length, new(values.Cells));
        if (found.FirstFault is not { } place)
        {
            return found.Oddities;
        }

        using var scratch = workspace.Child();
        var starts = scratch.OnHost(pattern.Starts);
        int row = Search.AtLeast(starts.Cells, 0, pattern.Count, place + 1) - 1;
        throw MatrixAssembly.NotFinite(row, workspace.Device.Read(pattern.Columns, place), workspace.Device.Read(values, place));
    }
}

/// <summary>The first item that is refused, counted from 1 or else 0, and the number of those that need only be mended.</summary>
internal readonly record struct Findings(int Fault, int Oddities) : ITotal<Findings>
{
    public int? FirstFault => Fault > 0 ? Fault - 1 : null;

    public static Findings Of(int index, bool isFault, bool isOdd) => new(isFault ? index + 1 : 0, isOdd ? 1 : 0);

    public Findings Join(Findings other) =>
        new(Fault > 0 && other.Fault > 0 ? Math.Min(Fault, other.Fault) : Math.Max(Fault, other.Fault), Oddities + other.Oddities);
}

internal readonly record struct FindDecrease(Cells<int> Starts) : IMeasure<Findings>
{
    public Findings At(int index) => Findings.Of(index, Starts[index] > Starts[index + 1], isOdd: false);
}

internal readonly record struct CheckColumns(RowCells A, int Size) : IMeasure<Findings>
{
    public Findings At(int index)
    {
        bool falls = index > 0 && A.Columns[index] <= A.Columns[index - 1];
        bool isOutOfOrder = falls && A.Starts[Search.AtLeast(A.Starts, 0, Size, index)] != index;
        return Findings.Of(index, (uint)A.Columns[index] >= (uint)Size, isOutOfOrder);
    }
}

internal readonly record struct CheckValues(Cells<double> Values) : IMeasure<Findings>
{
    public Findings At(int index) => Findings.Of(index, !Bits.IsFinite(Values[index]), Values[index] == 0);
}
