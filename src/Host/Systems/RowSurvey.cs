using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Systems;

/// <summary>What one trip over the entries of a matrix shows about its rows. A row's size is its largest magnitude.</summary>
internal sealed class RowSurvey
{
    /// <summary>Rows whose sizes span less than this factor are solved as they are.</summary>
    public const double EvenSpread = 1e3;

    /// <summary>A sum this small beside its terms is zero, up to the rounding of an assembly or a 15-digit file.</summary>
    public const double ZeroSum = 1e-14;

    private readonly RowTotals totals;
    private readonly bool isShared;

    public RowSurvey(Workspace workspace, StoredMatrix a)
    {
        Site = a.Site.In(workspace);
        Sizes = Site.Array<double>(a.RowCount);
        totals = Site.ReduceRows<SurveyRow, RowTotals>(a.RowCount, new(a.Cells, a.Ties, Sizes.Cells));
        totals = a.Border.Ranks.Reduce(totals, all => all.Aggregate((total, part) => total.Join(part)));
        isShared = a.Border.IsShared;
    }

    /// <summary>Where the sizes are.</summary>
    public Site Site { get; }

    /// <summary>0 for an empty row.</summary>
    public DeviceArray<double> Sizes { get; }

    public double Largest => totals.Largest;

    /// <summary>The largest size over the smallest, empty rows aside.</summary>
    public double Spread => Largest > 0 ? Largest / totals.Smallest : 1;

    public bool IsUneven => Spread > EvenSpread;

    public int LongestRow => totals.Longest;

    public bool HasLoneEntry => totals.Lone > 0;

    /// <summary>
    /// False if no constant can be a null vector. Where every row but the first has an entry left of the diagonal, the
    /// matrix is connected, and with such a vector on either side its entries would sum to zero. Where every row's sum is
    /// positive, as in a time step, no part's can be.
    /// </summary>
    public bool MayFloat =>
        totals.Unanchored > 0 && ((totals.Roots > 1 && !isShared) || Math.Abs(totals.Sum) <= ZeroSum * totals.Magnitude);

    /// <summary>The sizes alone, within this rank's block.</summary>
    public static DeviceArray<double> SizesOf(Workspace workspace, StoredMatrix a)
    {
        var sizes = a.Site.In(workspace).Array<double>(a.RowCount);
        a.Site.ReduceRows<SurveyRow, RowTotals>(a.RowCount, new(a.Cells, default, sizes.Cells));
        return sizes;
    }
}

internal readonly record struct RowTotals(
    double Largest, double Smallest, double Sum, double Magnitude, int Longest, long Lone, long Roots, long Unanchored) : ITotal<RowTotals>
{
    [MethodImpl(Simd.Inline)]
    public RowTotals Join(RowTotals other) => new(
        Extremes.Max(Largest, other.Largest), Extremes.Min(Smallest, other.Smallest), Sum + other.Sum, Magnitude + other.Magnitude,
        Math.Max(Longest, other.Longest), Lone + other.Lone, Roots + other.Roots, Unanchored + other.Unanchored);
}

internal readonly record struct SurveyRow(RowCells A, RowCells Ties, Cells<double> Sizes) : IRowMeasure<RowTotals>
{
    [MethodImpl(Simd.Inline)]
    public RowTotals At(int row, RowExtent extent)
    {
        int length = A.Length(row);
        bool isRoot = length == 0 || A.Columns[A.Starts[row]] >= row;
        if (Ties.Starts.Exist)
        {
            extent = extent.With(Ties, row);
            length += Ties.Length(row);
        }

        double size = Sizes[row] = extent.Size;
        bool isAnchored = extent.Sum > RowSurvey.ZeroSum * size * length;
        return new(
            size, length > 0 ? size : double.PositiveInfinity, extent.Sum, size * length,
            length, length == 1 ? 1 : 0, isRoot ? 1 : 0, isAnchored ? 0 : 1);
    }
}
