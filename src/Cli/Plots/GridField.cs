using GpuSelfDual.Cli.Input;

namespace GpuSelfDual.Cli.Plots;

/// <summary>A vector laid out on its grid, with x varying fastest.</summary>
/// <param name="Values">One for each point.</param>
/// <param name="Sides">The points along x, y and z.</param>
/// <param name="IsOnUnitDomain">Whether the axes run from 0 to 1. Otherwise they count points.</param>
internal sealed record GridField(double[] Values, (int X, int Y, int Z) Sides, bool IsOnUnitDomain)
{
    /// <summary>The field on a problem's grid, or on the grid that a file's matrix shows. Null if there is neither.</summary>
    public static GridField? Of(InputSystem system, double[] x)
    {
        if (system.Grid is { } grid)
        {
            int Side(int axis) => axis < grid.Dimensions ? grid.PointsAlong(axis) : 1;
            return new GridField(x, (Side(0), Side(1), Side(2)), IsOnUnitDomain: true);
        }

        return system.DetectedGrid is { Shape: var shape } box
            ? new GridField(box.OnCells(x), (shape.Nx, shape.Ny, shape.Nz), false)
            : null;
    }

    /// <summary>The value on the middle plane.</summary>
    public double this[int x, int y] => Values[x + (Sides.X * (y + (Sides.Y * (Sides.Z / 2))))];

    /// <summary>Where a point stands along an axis of so many points.</summary>
    public double Coordinate(double index, int count) => IsOnUnitDomain ? (index + 1) / (count + 1) : index + 1;
}
