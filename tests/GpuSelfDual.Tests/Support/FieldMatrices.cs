using GpuSelfDual.Matrices;
using GpuSelfDual.Problems;

namespace GpuSelfDual.Tests;

/// <summary>Systems as finite-volume and finite-element codes export them.</summary>
internal static class FieldMatrices
{
    /// <summary>Diffusion between the cells of a square with closed walls, and upwind fluxes of a drift along x.</summary>
    public static SparseMatrix ClosedBox(int side, double drift = 0, Func<int, double>? conductivity = null)
    {
        List<(int, int, double)> entries = [];
        void Face(int i, int j, double flow)
        {
            double k = conductivity is null ? 1 : 2 / ((1 / conductivity(i)) + (1 / conductivity(j)));
            entries.AddRange([(i, i, k + flow), (i, j, -k), (j, i, -k - flow), (j, j, k)]);
        }

        for (int i = 0; i < side * side; i++)
        {
            if ((i + 1) % side != 0)
            {
                Face(i, i + 1, drift);
            }

            if (i + side < side * side)
            {
                Face(i, i + side, 0);
            }
        }

        return GridMatrices.FromEntries(side * side, entries);
    }

    public static bool IsWall(int i, int side) => i % side == 0 || (i + 1) % side == 0 || i < side || i >= side * (side - 1);

    /// <summary>Stokes flow on a staggered grid with one pressure left out: a symmetric saddle point, velocities first.</summary>
    public static SparseMatrix Stokes(int side, double viscosity = 1, bool keepsEveryPressure = false)
    {
        int faces = side * (side - 1), firstCell = keepsEveryPressure ? 0 : 1;
        var laplacian = GridMatrices.Wind(new Grid(side - 1, side), 0);
        List<(int, int, double)> entries = [];
        for (int face = 0; face < 2 * faces; face++)
        {
            (int axis, int own) = Math.DivRem(face, faces);
            (int across, int along) = Math.DivRem(own, side - 1);
            entries.AddRange(laplacian.ColumnsOf(own).ToArray().Select(j => (face, (axis * faces) + j, viscosity * laplacian[own, j])));
            for (int step = 0; step < 2; step++)
            {
                int cell = (axis == 0 ? (across * side) + along + step : ((along + step) * side) + across) - firstCell;
                double slope = step == 0 ? -side : side;
                entries.AddRange(cell < 0 ? [] : [(face, (2 * faces) + cell, slope), ((2 * faces) + cell, face, slope)]);
            }
        }

        return GridMatrices.FromEntries((2 * faces) + (side * side) - firstCell, entries);
    }

    public static SparseMatrix Plus(this SparseMatrix a, Func<int, double> diagonal) =>
        MatrixAlgebra.Add(1, a, 1, MatrixAlgebra.FromDiagonal([.. Enumerable.Range(0, a.RowCount).Select(diagonal)]));

    /// <summary>The matrices along the diagonal of one, with no couplings between them.</summary>
    public static SparseMatrix SideBySide(params SparseMatrix[] parts)
    {
        List<(int, int, double)> entries = [];
        int offset = 0;
        foreach (var a in parts)
        {
            entries.AddRange(a.Triplets().Select(entry => (offset + entry.Row, offset + entry.Column, entry.Value)));
            offset += a.RowCount;
        }

        return GridMatrices.FromEntries(offset, entries);
    }

    public static IEnumerable<(int Row, int Column, double Value)> Triplets(this SparseMatrix a) =>
        from i in Enumerable.Range(0, a.RowCount) from j in a.ColumnsOf(i).ToArray() select (i, j, a[i, j]);

    public static double[] Vector(int length, Func<int, double> entry) => [.. Enumerable.Range(0, length).Select(entry)];
}
