using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Layouts;

/// <summary>A CSR matrix for tasks. Without values it is a pattern.</summary>
internal readonly record struct RowCells(Cells<int> Starts, Cells<int> Columns, Cells<double> Values = default)
{
    /// <summary>If given, each entry's value lies at this place, as for a transpose that shares the values.</summary>
    public Cells<int> Places { get; init; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Length(int row) => Starts[row + 1] - Starts[row];

    public double Value(int entry) => Values[Places.Exist ? Places[entry] : entry];

    /// <summary>Where a sorted row has the column, or would have it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(int row, int column) => Search.AtLeast(Columns, Starts[row], Starts[row + 1], column);

    /// <summary>The entry of a sorted row, or zero where it has none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(int row, int column)
    {
        int place = Find(row, column);
        return place < Starts[row + 1] && Columns[place] == column ? Value(place) : 0;
    }
}
