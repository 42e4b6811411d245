using GpuSelfDual.Matrices;
using static System.FormattableString;

namespace GpuSelfDual.Structure;

/// <summary>Which quantity each unknown is, and which unknowns share a point.</summary>
/// <param name="Fields">Null if all are one quantity.</param>
/// <param name="Points">Null unless the couplings between points are dense blocks.</param>
internal sealed record Coupling(FieldMap? Fields, Points? Points)
{
    public static Coupling None { get; } = new(null, null);

    /// <summary>What the matrix shows.</summary>
    public static Coupling Detect(IRowReader a)
    {
        var (layout, points) = (FieldLayout.Detect(a), PointDetection.Find(a));
        if (points is not null && (layout is null || !points.IsInOrder))
        {
            EllipticField.Find(a.Whole, points);
        }

        // Regrouped points overrule a strict layout only if they show a field of their own.
        if (layout is { } strict && points?.Elliptic is null)
        {
            return Of(a.Whole, new FieldMap(strict, a.RowCount));
        }

        return new(points?.Elliptic is null ? null : new FieldMap(points.SlotOf, Invariant($"{points.Size} fields at each point")), points);
    }

    /// <summary>For known fields. Where a point has several unknowns of one, such as a velocity, each becomes a field of its own.</summary>
    public static Coupling Of(SparseMatrix a, FieldMap fields)
    {
        if (Points.OfFields(fields.Labels) is not { } points || !PointDetection.AreDense(a, points))
        {
            return new(fields, null);
        }

        EllipticField.Find(a, points);
        return new(fields with { Labels = points.SlotOf }, points);
    }
}

/// <summary>A label for each unknown, counted from 0, and the words for them in a report.</summary>
internal sealed record FieldMap(byte[] Labels, string Description)
{
    public FieldMap(FieldLayout layout, int size)
        : this(layout.Labels(size), layout.ToString())
    {
    }

    public override string ToString() => Description;
}
