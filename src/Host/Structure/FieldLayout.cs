using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Matrices;
using GpuSelfDual.Vocabulary;
using static System.FormattableString;

namespace GpuSelfDual.Structure;

/// <summary>Several unknowns at each point, such as species or displacements: point by point, or one field after another.</summary>
internal readonly record struct FieldLayout(int Count, bool IsInterleaved)
{
    /// <summary>The most fields that a user may state.</summary>
    public const int MostFields = 255;

    // More than this are rare, and each candidate costs a sample.
    private const int MostDetected = 12;

    private const int SampleSize = 256;

    // The share of sampled rows that must agree. The rest may lie on a boundary.
    private const double Agreement = 0.7;

    // Couplings to another field whose sum is this small beside their magnitudes are a derivative of it.
    private const double Cancellation = 1e-6;

    // A row gains from a reaction if it sums to below zero by this share of its couplings to other fields.
    private const double Gain = 0.01;

    /// <summary>The layout of fields that the couplings show must be kept apart, or null if there is none.</summary>
    public static FieldLayout? Detect(IRowReader a) => a.RowCount <= SystemSizes.Tiny
        ? null
        : Enumerable.Range(2, MostDetected - 1).Reverse().SelectMany(count => Candidates(a, count))
            .FirstOrDefault(layout => layout!.Value.IsShownBy(a));

    /// <summary>The layout of a stated number of fields. It is null if neither way lets each field spread from point to point.</summary>
    public static FieldLayout? Fit(IRowReader a, int count) =>
        Candidates(a, count).Where(layout => layout!.Value.Share(a, row => row.Spreads) >= Agreement)
            .OrderByDescending(layout => layout!.Value.Share(a, row => row.MeetsOthersAtItsPoint))
            .ThenByDescending(layout => layout!.Value.Share(a, row => row.IsPointwise))
            .FirstOrDefault();

    public byte[] Labels(int size)
    {
        var labels = new byte[size];
        for (int i = 0; i < size; i++)
        {
            labels[i] = (byte)FieldOf(i, size);
        }

        return labels;
    }

    /// <summary>A matrix with an entry wherever two points have coupled unknowns.</summary>
    public SparseMatrix BetweenPoints(SparseMatrix a)
    {
        int size = a.RowCount;
        var (rows, columns) = (new int[a.NonZeroCount], new int[a.NonZeroCount]);
        for (int i = 0; i < size; i++)
        {
            for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
            {
                (rows[k], columns[k]) = (PointOf(i, size), PointOf(a.Columns[k], size));
            }
        }

        return SparseMatrix.FromTriplets(size / Count, size / Count, rows, columns, [.. Enumerable.Repeat(1.0, rows.Length)]);
    }

    public override string ToString() => Invariant($"{Count} fields, {(IsInterleaved ? "interleaved" : "one after another")}");

    private static FieldLayout?[] Candidates(IRowReader a, int count) =>
        a.RowCount % count == 0 ? [new FieldLayout(count, IsInterleaved: true), new FieldLayout(count, IsInterleaved: false)] : [];

    private int FieldOf(int i, int size) => IsInterleaved ? i % Count : i / (size / Count);

    private int PointOf(int i, int size) => IsInterleaved ? i / Count : i % (size / Count);

    // Fields meet through a derivative, as in elasticity, or at the same point, as in a reaction. An exchange that feeds no field
    // is like diffusion between the layers of a thin grid, and needs no care. The nodes of a discontinuous element do neither.
    private bool IsShownBy(IRowReader a) => Rows(a).All(row => row.IsPointwise)
        ? Share(a, row => row.Spreads && row.Gains) >= Agreement / Count
        : Share(a, row => row.Spreads && row.Cancels) >= Agreement;

    private double Share(IRowReader a, Func<RowKind, bool> holds) =>
        Rows(a).Select(row => holds(row) ? 1.0 : 0).DefaultIfEmpty().Average();

    private IEnumerable<RowKind> Rows(IRowReader a)
    {
        var layout = this;
        return RowSample.Of(a.RowCount, SampleSize).Where(i => a.ColumnsOf(i).Length > 1).Select(i => layout.Inspect(a, i));
    }

    [MethodImpl(Simd.Hot)]
    private RowKind Inspect(IRowReader a, int i)
    {
        Span<double> sums = stackalloc double[Count], magnitudes = stackalloc double[Count];
        int size = a.RowCount, own = FieldOf(i, size);
        var kind = new RowKind { IsPointwise = true };
        double total = 0, crossing = 0;
        var columns = a.ColumnsOf(i);
        var values = a.ValuesOf(i);
        for (int k = 0; k < columns.Length; k++)
        {
            int field = FieldOf(columns[k], size);
            bool isSamePoint = PointOf(columns[k], size) == PointOf(i, size);
            total += values[k];
            kind.Spreads |= field == own && !isSamePoint;
            if (field != own)
            {
                kind.IsPointwise &= isSamePoint;
                kind.MeetsOthersAtItsPoint |= isSamePoint;
                sums[field] += values[k];
                magnitudes[field] += Math.Abs(values[k]);
                crossing += Math.Abs(values[k]);
            }
        }

        kind.Gains = crossing > 0 && Math.Sign(a[i, i]) * total < -Gain * crossing;
        kind.Cancels = crossing > 0;
        for (int field = 0; field < Count; field++)
        {
            kind.Cancels &= Math.Abs(sums[field]) <= Cancellation * magnitudes[field];
        }

        return kind;
    }

    private struct RowKind
    {
        public bool Spreads, IsPointwise, MeetsOthersAtItsPoint, Gains, Cancels;
    }
}
