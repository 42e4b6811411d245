using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Structure;
using GpuSelfDual.Systems;
using static System.FormattableString;

namespace GpuSelfDual.Api.Analysis;

/// <summary>How the sizes of a matrix's rows differ, for an analysis.</summary>
/// <param name="Spread">The largest size over the smallest.</param>
/// <param name="Outliers">The rows far from the median size, if the spread is of decades.</param>
/// <param name="FixedCount">The number of identity and penalty rows.</param>
internal sealed record RowScaleReport(double Spread, int[] Outliers, int FixedCount)
{
    private const int RowsNamed = 5;

    public string? Note => Outliers.Length == 0 ? null : Invariant(
        $"Row sizes differ by a factor of {Spread:0.0e+0}. Badly scaled rows, {Outliers.Length:N0} in all (1-based): {Examples}. ")
        + "A solve weighs each row by its size. The estimates here are of the matrix as it is.";

    private string Examples =>
        string.Join(", ", Outliers.Take(RowsNamed).Select(i => i + 1)) + (Outliers.Length > RowsNamed ? ", ..." : "");

    public static RowScaleReport Of(Workspace parent, SparseMatrix a)
    {
        using var scratch = parent.Child();
        var stored = StoredMatrix.At(new Site(scratch, IsGpu: false), a);
        var rows = new RowSurvey(scratch, stored);
        int[] outliers = rows.IsUneven ? FarFromMedian(scratch.OnHost(rows.Sizes).Span.ToArray()) : [];
        return new(rows.Spread, outliers, (int)(FixedUnknowns.Find(stored, rows)?.Count ?? 0));
    }

    // Uneven rows reach at least this far to one side of any size.
    private static int[] FarFromMedian(double[] sizes)
    {
        double[] sorted = [.. sizes.Where(size => size > 0).Order()];
        double median = sorted[sorted.Length / 2], far = Math.Sqrt(RowSurvey.EvenSpread);
        return [.. Enumerable.Range(0, sizes.Length).Where(i => sizes[i] > far * median || (sizes[i] > 0 && far * sizes[i] < median))];
    }
}
