using GpuSelfDual.Problems.Grids;
using static System.FormattableString;

namespace GpuSelfDual.Problems;

/// <summary>
/// An immutable uniform grid on an interval, rectangle or box, from 0 to 1 along each axis unless <see cref="WithDomain"/>
/// says otherwise. The unknowns are its interior points, numbered from 0 with x varying fastest, then y, then z.
/// </summary>
public sealed class Grid
{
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
        long unknowns = 1;
        for (int axis = 0; axis < points.Length; axis++)
        {
            if (points[axis] < 1)
            {
                throw new ArgumentOutOfRangeException(
                    nameof(points), Invariant($"The grid size along {AxisName(axis)} is {points[axis]}. It must be at least 1."));
            }

            unknowns *= points[axis];
            if (unknowns >= Array.MaxLength)
            {
                throw new ArgumentOutOfRangeException(
                    nameof(points),
                    Invariant($"The grid has more unknowns than an array can hold ({Array.MaxLength - 1}). Use a smaller size."));
            }

            Axes[axis] = new GridAxis(points[axis], 0, 1);
        }

        UnknownCount = (int)unknowns;
    }

    private Grid(GridAxis[] axes, int unknownCount) => (Axes, UnknownCount) = (axes, unknownCount);

    /// <summary>The number of axes: 1, 2 or 3.</summary>
    public int Dimensions => Axes.Length;

    /// <summary>The number of interior points in all.</summary>
    public int UnknownCount { get; }

    internal GridAxis[] Axes { get; }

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
            axes[axis] = new GridAxis(Axes[axis].Count, start, end);
            if (axes[axis].Spacing is not (> 0 and < double.PositiveInfinity))
            {
                throw new ArgumentException(
                    Invariant($"The domain runs from {start} to {end} along {AxisName(axis)}. It needs a finite positive length."),
                    nameof(intervals));
            }
        }

        return new Grid(axes, UnknownCount);
    }

    /// <summary>Returns the number of interior points along an axis: 0 for x, 1 for y, 2 for z.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The grid has no such axis.</exception>
    public int PointsAlong(int axis) => Axis(axis).Count;

    /// <summary>Returns the distance between neighbours along an axis: its length / (interior points + 1).</summary>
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
        for (int axis = 0; axis < Axes.Length; axis++)
        {
            (unknown, nodes[axis]) = Math.DivRem(unknown, Axes[axis].Count);
            point = point.MovedTo(axis, Axes[axis].Node(nodes[axis]));
        }

        return point;
    }

    private static char AxisName(int axis) => "xyz"[axis];

    private GridAxis Axis(int axis)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(axis);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(axis, Dimensions);
        return Axes[axis];
    }
}
