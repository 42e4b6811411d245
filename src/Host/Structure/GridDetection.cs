using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Matrices;

namespace GpuSelfDual.Structure;

/// <summary>Recovers the 2D or 3D grid behind a matrix from its diagonals alone.</summary>
internal static unsafe class GridDetection
{
    /// <summary>With fewer points on a side, two stencil points would share an offset.</summary>
    public const int ShortestSide = 3;

    /// <summary>A grid has at least two lines.</summary>
    public const int FewestPoints = 2 * ShortestSide;

    /// <summary>A grid on which every entry couples neighbours of a 27-point stencil, or null. The stencil is made symmetric.</summary>
    public static GridShape? Find(DiagonalStorage matrix)
    {
        bool Wraps(GridShape grid, int point) => WrapsAround(new(matrix.At(grid.Offset(point)), matrix.Size), 0, grid, point);
        return Find(matrix.Size, matrix.Offsets, (grid, points) => points.Any(point => Wraps(grid, point)));
    }

    /// <summary>The same, given a test of whether the diagonal of any of some points has an entry where it leaves a grid.</summary>
    public static GridShape? Find(int size, int[] offsets, Func<GridShape, int[], bool> anyWraps) =>
        Candidates(size, offsets).Select(grid => Fit(offsets, grid, anyWraps))
            .FirstOrDefault(shape => shape is { } fitted && FitsIndices(fitted));

    /// <summary>The sides that a grid might have, given the offsets of its inner rows' entries.</summary>
    public static IEnumerable<GridShape> Candidates(long size, IEnumerable<int> offsets)
    {
        int[] distances = [.. offsets.Select(Math.Abs).Where(distance => distance > 1).Order()];
        foreach (int nx in distances.Take(1).SelectMany(Around).Where(nx => nx >= ShortestSide && size % nx == 0))
        {
            // The first offset beyond the next line is within a line and a point of a whole plane.
            int lines = (int)Math.Min(size / nx, int.MaxValue);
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

    /// <summary>The same for a matrix that is spread over ranks, from each one's block and border.</summary>
    public static GridShape? Find(Workspace workspace, HostMatrix block, Border border)
    {
        var (ranks, first) = (border.Ranks, border.Partition.Own.First);
        long[] own =
        [
            .. (block.Diagonals?.Offsets ?? DiagonalStorage.OffsetsOf(workspace.Workers, block.Csr)).Select(offset => (long)offset)
                .Concat(border.Links.Select(border.OffsetOf)).Distinct().Take(Stencil.Size + 1),
        ];
        long[] all = [.. ranks.Concatenate(own).Distinct()];
        if (all.Length > Stencil.Size || all.Any(offset => Math.Abs(offset) > int.MaxValue))
        {
            return null;
        }

        bool Wraps(GridShape grid, int point)
        {
            int offset = grid.Offset(point);
            using var band = block.Band(workspace, offset);
            foreach (var link in border.Links.Where(link => border.OffsetOf(link) == offset))
            {
                band.Span[link.Row] = link.Value;
            }

            return ranks.Any(WrapsAround(band.Span, first, grid, point));
        }

        bool AnyWraps(GridShape grid, int[] points) => points.Any(point => Wraps(grid, point));
        int[] offsets = Array.ConvertAll(all, offset => (int)offset);
        return Candidates(border.Partition.Size, offsets).Select(grid => Fit(offsets, grid, AnyWraps))
            .FirstOrDefault(shape => shape is not null);
    }

    private static int Possible(GridShape grid) => grid.Nz > 1 ? -1 : ~(Stencil.Downward | Stencil.Upward);

    private static int[] Around(int value) => [value, value + 1, value - 1];

    private static GridShape? Fit(int[] offsets, GridShape grid, Func<GridShape, int[], bool> anyWraps)
    {
        int PointAt(int offset) => Stencil.Each(Possible(grid)).FirstOrDefault(point => grid.Offset(point) == offset, -1);
        int[] points = [.. offsets.Where(offset => offset != 0).Select(PointAt)];
        if (points.Contains(-1) || anyWraps(grid, points))
        {
            return null;
        }

        int stencil = points.Append(Stencil.West).Aggregate(0, (set, point) => set | (1 << point) | (1 << Stencil.Opposite(point)));
        return grid with { Points = stencil };
    }

    // Whether a diagonal, given from some row on, has an entry where its stencil point leaves the grid, as with periodic boundaries.
    private static bool WrapsAround(ReadOnlySpan<double> diagonal, long firstRow, GridShape grid, int point)
    {
        int dx = Stencil.Dx(point), dy = Stencil.Dy(point);
        for (long line = firstRow / grid.Nx; line * grid.Nx < firstRow + diagonal.Length; line++)
        {
            long start = (line * grid.Nx) - firstRow, end = start + grid.Nx;
            bool leavesInY = (uint)((line % grid.Ny) + dy) >= (uint)grid.Ny;
            var leaving = leavesInY ? new Stretch(start, end) : dx < 0 ? new(start, start + 1) : new(end - dx, end);
            if (leaving.Within(new(0, diagonal.Length)) is { Length: > 0 } part
                && diagonal.Slice((int)part.First, part.Length).ContainsAnyExcept(0))
            {
                return true;
            }
        }

        return false;
    }
}
