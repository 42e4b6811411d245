using System.Collections.Concurrent;
using GpuSelfDual.Problems.Grids;
using static System.FormattableString;

namespace GpuSelfDual.Problems;

/// <summary>
/// An immutable grid on an interval, rectangle or box, from 0 to 1 along each axis unless <c>WithDomain</c>
/// says otherwise. The unknowns are its interior points or its cells, numbered from 0 with x varying fastest, then y, then z.
/// </summary>
public sealed class Grid
{
    // The point of each unknown, and the unknown of each point or −1. Both are null unless some points are solid.
    private readonly int[]? points, unknowns;

    /// <summary>Makes a grid on the unit interval, square or cube.</summary>
    /// <param name="points">The number of interior points along x, y and z: one number for each dimension.</param>
    /// <exception cref="ArgumentException">
    /// There are not 1 to 3 numbers, one is not positive, or the unknowns would not fit in an array.
    /// </exception>
    public Grid(params ReadOnlySpan<int> points)
    {
        if (points.Length is < 1 or > 3)
        {
            throw new ArgumentException(
                Invariant($"A grid has 1, 2 or 3 dimensions, not {points.Length}. Give one number of points for each."),
                nameof(points));
        }

        Axes = new GridAxis[points.Length];
        long total = 1;
        for (int axis = 0; axis < points.Length; axis++)
        {
            if (points[axis] < 1)
            {
                throw new ArgumentOutOfRangeException(
                    nameof(points), Invariant($"The grid size along {AxisName(axis)} is {points[axis]}. It must be at least 1."));
            }

            total *= points[axis];
            if (total >= Array.MaxLength)
            {
                throw new ArgumentOutOfRangeException(
                    nameof(points),
                    Invariant($"The grid has more unknowns than an array can hold ({Array.MaxLength - 1}). Use a smaller size."));
            }

            Axes[axis] = new GridAxis(points[axis], 0, 1, HasCells: false);
        }

        UnknownCount = PointCount = (int)total;
    }

    /// <inheritdoc cref="Grid(ReadOnlySpan{int})"/>
    /// <remarks>The overloads with arrays serve C# 12, which cannot pass a list of arguments as a span.</remarks>
    public Grid(params int[] points)
        : this((ReadOnlySpan<int>)points)
    {
    }

    private Grid(Grid original, GridAxis[] axes, int[]? points)
    {
        Axes = axes;
        PointCount = original.PointCount;
        UnknownCount = points?.Length ?? PointCount;
        this.points = points;
        if (points is not null)
        {
            unknowns = new int[PointCount];
            Array.Fill(unknowns, -1);
            for (int unknown = 0; unknown < points.Length; unknown++)
            {
                unknowns[points[unknown]] = unknown;
            }
        }
    }

    /// <summary>The number of axes: 1, 2 or 3.</summary>
    public int Dimensions => Axes.Length;

    /// <summary>The number of interior points or cells in all, less the solid ones.</summary>
    public int UnknownCount { get; }

    internal GridAxis[] Axes { get; }

    internal int PointCount { get; }

    /// <summary>The patterns of the matrices that were assembled on it, by their periodic axes. Later ones share them.</summary>
    internal ConcurrentDictionary<int, (int[] Starts, int[] Columns)> Patterns { get; } = [];

    /// <summary>Makes a grid of cells that fill the unit interval, square or cube. The unknowns are at their centres.</summary>
    /// <param name="cells">The number of cells along x, y and z: one number for each dimension.</param>
    /// <exception cref="ArgumentException">
    /// There are not 1 to 3 numbers, one is not positive, or the unknowns would not fit in an array.
    /// </exception>
    public static Grid OfCells(params ReadOnlySpan<int> cells)
    {
        var counted = new Grid(cells);
        return new Grid(counted, Array.ConvertAll(counted.Axes, axis => new GridAxis(axis.Count, 0, 1, HasCells: true)), null);
    }

    /// <inheritdoc cref="OfCells(ReadOnlySpan{int})"/>
    public static Grid OfCells(params int[] cells) => OfCells((ReadOnlySpan<int>)cells);

    /// <summary>Returns a grid with as many points on another domain.</summary>
    /// <param name="intervals">Where the domain starts and ends along each axis.</param>
    /// <exception cref="ArgumentException">There is not one interval an axis, or one has no finite positive length.</exception>
    public Grid WithDomain(params ReadOnlySpan<(double Start, double End)> intervals)
    {
        if (intervals.Length != Dimensions)
        {
            throw new ArgumentException(
                Invariant($"The domain needs one interval for each axis: {Dimensions}, not {intervals.Length}."), nameof(intervals));
        }

        var axes = new GridAxis[Dimensions];
        for (int axis = 0; axis < Dimensions; axis++)
        {
            (double start, double end) = intervals[axis];
            axes[axis] = new GridAxis(Axes[axis].Count, start, end, Axes[axis].HasCells) { Shares = Axes[axis].Shares };
            if (axes[axis].Spacing is not (> 0 and < double.PositiveInfinity))
            {
                throw new ArgumentException(
                    Invariant($"The domain runs from {start} to {end} along {AxisName(axis)}. It needs a finite positive length."),
                    nameof(intervals));
            }
        }

        return new Grid(this, axes, points);
    }

    /// <inheritdoc cref="WithDomain(ReadOnlySpan{ValueTuple{double, double}})"/>
    public Grid WithDomain(params (double Start, double End)[] intervals) => WithDomain((ReadOnlySpan<(double, double)>)intervals);

    /// <summary>Returns a grid whose spacing varies along one axis. A smooth map keeps the order of the differences.</summary>
    /// <param name="axis">0 for x, 1 for y, 2 for z.</param>
    /// <param name="map">Rises on the interval from 0 to 1. Its values are scaled to the domain, so s => s * s crowds the start.</param>
    /// <exception cref="ArgumentException">The grid has no such axis, or the map does not rise.</exception>
    public Grid WithStretch(int axis, Func<double, double> map)
    {
        ArgumentNullException.ThrowIfNull(map);
        int halves = checked(2 * Axis(axis).Steps);
        double first = map(0), length = map(1) - first;
        double[] shares = [.. Enumerable.Range(0, halves + 1).Select(k => (map((double)k / halves) - first) / length)];
        int fault = length > 0 ? Enumerable.Range(1, halves).FirstOrDefault(k => !(shares[k] > shares[k - 1])) : halves;
        if (fault > 0)
        {
            throw new ArgumentException(
                Invariant($"The map along {AxisName(axis)} must be finite and rise, but does not up to {(double)fault / halves}."),
                nameof(map));
        }

        GridAxis[] axes = [.. Axes];
        axes[axis] = axes[axis] with { Shares = shares };
        return new Grid(this, axes, points);
    }

    /// <summary>Returns a grid in which the points where the test holds are no unknowns. Set the domain and any stretch first.</summary>
    /// <exception cref="ArgumentException">No unknown would be left.</exception>
    public Grid WithSolids(Func<GridPoint, bool> isSolid)
    {
        ArgumentNullException.ThrowIfNull(isSolid);
        int[] open = [.. Enumerable.Range(0, UnknownCount).Where(unknown => !isSolid(Coordinates(unknown))).Select(PointOf)];
        return open.Length > 0 ? new Grid(this, Axes, open) : throw new ArgumentException("Every point is solid.", nameof(isSolid));
    }

    /// <summary>Such as "40 x 20 cells".</summary>
    public override string ToString() => string.Join(" x ", Axes.Select(axis => Invariant($"{axis.Count}")))
        + (Axes[0].HasCells ? " cells" : " points") + (points is null ? "" : Invariant($", {PointCount - UnknownCount:N0} of them solid"));

    /// <summary>Returns the number of interior points along an axis: 0 for x, 1 for y, 2 for z.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The grid has no such axis.</exception>
    public int PointsAlong(int axis) => Axis(axis).Count;

    /// <summary>
    /// Returns the distance between neighbours along an axis: its length / (interior points + 1), or / cells. It is the mean if the axis is
    /// stretched.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The grid has no such axis.</exception>
    public double SpacingAlong(int axis) => Axis(axis).Spacing;

    /// <summary>Returns the position of an unknown.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The grid has no such unknown.</exception>
    public GridPoint Coordinates(int unknown)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(unknown);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(unknown, UnknownCount);
        return Locate(unknown, stackalloc int[3]);
    }

    /// <summary>Returns the value of a function at each unknown.</summary>
    public double[] Sample(Func<GridPoint, double> function)
    {
        ArgumentNullException.ThrowIfNull(function);
        var values = new double[UnknownCount];
        Span<int> nodes = stackalloc int[3];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = function(Locate(i, nodes));
        }

        return values;
    }

    /// <summary>Returns the position of an unknown, and writes its node along each axis.</summary>
    internal GridPoint Locate(int unknown, Span<int> nodes)
    {
        GridPoint point = default;
        for (int axis = 0, rest = PointOf(unknown); axis < Axes.Length; axis++)
        {
            (rest, nodes[axis]) = Math.DivRem(rest, Axes[axis].Count);
            point = point.MovedTo(axis, Axes[axis].Node(nodes[axis]));
        }

        return point;
    }

    /// <summary>Its number among all points, solid ones included.</summary>
    internal int PointOf(int unknown) => points is null ? unknown : points[unknown];

    /// <summary>−1 for a solid point.</summary>
    internal int UnknownAt(int point) => unknowns is null ? point : unknowns[point];

    internal static char AxisName(int axis) => "xyz"[axis];

    private GridAxis Axis(int axis)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(axis);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(axis, Dimensions);
        return Axes[axis];
    }
}
