using GpuSelfDual.Devices.Layouts;

namespace GpuSelfDual.Matrices;

/// <summary>Recovers the 2D or 3D grid behind a matrix from its diagonals alone.</summary>
internal static unsafe class GridDetection
{
    // With fewer points on a side, two stencil points would share an offset.
    private const int ShortestSide = 3;

    /// <summary>A grid on which every entry couples neighbours of a 27-point stencil, or null. The stencil is made symmetric.</summary>
    public static GridShape? Find(DiagonalStorage matrix)
    {
        int[] distances = [.. matrix.Offsets.Select(Math.Abs).Where(distance => distance > 1).Order()];
        foreach (int nx in distances.Take(1).SelectMany(Around).Where(nx => nx >= ShortestSide && matrix.Size % nx == 0))
        {
            // The first offset beyond the next line is within a line and a point of a whole plane.
            int lines = matrix.Size / nx;
            var heights = distances.Where(distance => distance > nx + 1).Take(1).SelectMany(distance => Around((distance + 1) / nx))
                .Where(ny => ny >= ShortestSide && lines % ny == 0);
            foreach (int ny in heights.Prepend(lines))
            {
                if (Fit(matrix, new GridShape(nx, ny, lines / ny, 0)) is { } shape)
                {
                    return shape;
                }
            }
        }

        return null;
    }

    private static int[] Around(int value) => [value, value + 1, value - 1];

    private static GridShape? Fit(DiagonalStorage matrix, GridShape grid)
    {
        int possible = grid.Nz > 1 ? -1 : ~(Stencil.Downward | Stencil.Upward);
        int points = (1 << Stencil.West) | (1 << Stencil.East);
        foreach (int offset in matrix.Offsets.Where(offset => offset != 0))
        {
            int point = Stencil.Each(possible).FirstOrDefault(point => grid.Offset(point) == offset, -1);
            if (point < 0 || WrapsAround(matrix.At(offset), grid, point))
            {
                return null;
            }

            points |= (1 << point) | (1 << Stencil.Opposite(point));
        }

        // Coarse grids may fill the stencil, and their coefficients are indexed by 32-bit integers.
        var shape = grid with { Points = points };
        return (shape with { Points = points | (possible & Stencil.OffLine) }).CoefficientCount / 2 < int.MaxValue
            && shape.CoefficientCount < int.MaxValue ? shape : null;
    }

    // Whether the diagonal has an entry where its stencil point leaves the grid, as with periodic boundaries.
    private static bool WrapsAround(double* diagonal, GridShape grid, int point)
    {
        int dx = Stencil.Dx(point), dy = Stencil.Dy(point);
        for (int line = 0; line < grid.LineCount; line++)
        {
            var row = new ReadOnlySpan<double>(diagonal + (line * grid.Nx), grid.Nx);
            bool leavesInY = (uint)((line % grid.Ny) + dy) >= (uint)grid.Ny;
            if (leavesInY ? row.ContainsAnyExcept(0) : dx != 0 && row[dx < 0 ? 0 : ^1] != 0)
            {
                return true;
            }
        }

        return false;
    }
}
