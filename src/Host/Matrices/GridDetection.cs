using GpuSelfDual.Devices.Layouts;

namespace GpuSelfDual.Matrices;

/// <summary>Recovers the 2D or 3D grid behind a matrix from its diagonals alone.</summary>
internal static unsafe class GridDetection
{
    /// <summary>With fewer points on a side, two stencil points would share an offset.</summary>
    public const int ShortestSide = 3;

    /// <summary>A grid on which every entry couples neighbours of a 27-point stencil, or null. The stencil is made symmetric.</summary>
    public static GridShape? Find(DiagonalStorage matrix) =>
        Candidates(matrix.Size, matrix.Offsets).Select(grid => Fit(matrix, grid)).FirstOrDefault(shape => shape is not null);

    /// <summary>The sides that a grid might have, given the offsets of its inner rows' entries.</summary>
    public static IEnumerable<GridShape> Candidates(int size, IEnumerable<int> offsets)
    {
        int[] distances = [.. offsets.Select(Math.Abs).Where(distance => distance > 1).Order()];
        foreach (int nx in distances.Take(1).SelectMany(Around).Where(nx => nx >= ShortestSide && size % nx == 0))
        {
            // The first offset beyond the next line is within a line and a point of a whole plane.
            int lines = size / nx;
            var heights = distances.Where(distance => distance > nx + 1).Take(1).SelectMany(distance => Around((distance + 1) / nx))
                .Where(ny => ny >= ShortestSide && lines % ny == 0);
            foreach (int ny in heights.Prepend(lines))
            {
                yield return new GridShape(nx, ny, lines / ny, 0);
            }
        }
    }

    /// <summary>Coarse grids may fill the stencil, and their coefficients are indexed by 32-bit integers.</summary>
    public static bool FitsIndices(GridShape shape) => shape.CoefficientCount < int.MaxValue
        && (shape with { Points = shape.Points | (Possible(shape) & Stencil.OffLine) }).CoefficientCount / 2 < int.MaxValue;

    private static int Possible(GridShape grid) => grid.Nz > 1 ? -1 : ~(Stencil.Downward | Stencil.Upward);

    private static int[] Around(int value) => [value, value + 1, value - 1];

    private static GridShape? Fit(DiagonalStorage matrix, GridShape grid)
    {
        int points = (1 << Stencil.West) | (1 << Stencil.East);
        foreach (int offset in matrix.Offsets.Where(offset => offset != 0))
        {
            int point = Stencil.Each(Possible(grid)).FirstOrDefault(point => grid.Offset(point) == offset, -1);
            if (point < 0 || WrapsAround(matrix.At(offset), grid, point))
            {
                return null;
            }

            points |= (1 << point) | (1 << Stencil.Opposite(point));
        }

        var shape = grid with { Points = points };
        return FitsIndices(shape) ? shape : null;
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
