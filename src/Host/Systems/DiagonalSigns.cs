using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Systems;

/// <summary>How many diagonal entries have each sign.</summary>
internal readonly record struct DiagonalSigns(int Positive, int Negative) : ITotal<DiagonalSigns>
{
    private const int FirstLook = 61;

    /// <summary>Whether some diagonal entry is negative and none is positive, over all ranks. Fixed unknowns do not count.</summary>
    public static bool AreNegative(StoredMatrix a, Cells<byte> isFixed = default)
    {
        // A few rows nearly always show a positive one.
        var signs = Array.Exists(RowSample.Of(a.RowCount, FirstLook), row => IsFreeAndPositive(a, row))
            ? new DiagonalSigns(1, 0)
            : a.Site.Reduce<MeasureSign, DiagonalSigns>(a.RowCount, new(a.Cells, isFixed));
        var ranks = a.Border.Ranks;
        return !ranks.Any(signs.Positive > 0) && ranks.Any(signs.Negative > 0);
    }

    public DiagonalSigns Join(DiagonalSigns other) => new(Positive + other.Positive, Negative + other.Negative);

    // A row with a second entry that counts is never fixed.
    private static bool IsFreeAndPositive(StoredMatrix a, int row)
    {
        double diagonal = a[row, row];
        return diagonal > 0 && a.ValuesOf(row).ToArray().Count(value => Math.Abs(value) > FixedUnknowns.Negligible * diagonal) > 1;
    }
}

internal readonly record struct MeasureSign(RowCells A, Cells<byte> IsFixed) : IMeasure<DiagonalSigns>
{
    public DiagonalSigns At(int index)
    {
        double entry = IsFixed.Exist && IsFixed[index] != 0 ? 0 : A.At(index, index);
        return new(entry > 0 ? 1 : 0, entry < 0 ? 1 : 0);
    }
}
