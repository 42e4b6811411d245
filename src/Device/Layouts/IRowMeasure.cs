using System.Runtime.CompilerServices;

namespace GpuSelfDual.Devices.Layouts;

/// <summary>A measure of CSR rows that is given the extent of each, so that a device can read the entries as suits it.</summary>
internal interface IRowMeasure<TTotal> where TTotal : unmanaged, ITotal<TTotal>
{
    RowCells A { get; }

    TTotal At(int row, RowExtent extent);
}

/// <summary>The largest magnitude among some entries, and their sum.</summary>
internal readonly record struct RowExtent(double Size, double Sum)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public RowExtent With(double value) => new(Extremes.Max(Size, Math.Abs(value)), Sum + value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public RowExtent With(RowCells a, int row)
    {
        var extent = this;
        for (int k = a.Starts[row], end = a.Starts[row + 1]; k < end; k++)
        {
            extent = extent.With(a.Values[k]);
        }

        return extent;
    }
}

/// <summary>The host's way: each row reads its own entries.</summary>
internal readonly record struct RowByRow<TMeasure, TTotal>(TMeasure Measure) : IMeasure<TTotal>
    where TMeasure : unmanaged, IRowMeasure<TTotal>
    where TTotal : unmanaged, ITotal<TTotal>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TTotal At(int index) => Measure.At(index, default(RowExtent).With(Measure.A, index));
}
