using GpuSelfDual.Problems;

namespace GpuSelfDual.Tests;

/// <summary>Grid systems for tests, and changes that hide or disguise their structure.</summary>
internal static class GridMatrices
{
    public static Grid GridOf(int nx, int ny, int nz) => nz > 1 ? new Grid(nx, ny, nz) : ny > 1 ? new Grid(nx, ny) : new Grid(nx);

    public static SparseMatrix Wind(Grid grid, double x, double y = 0, double z = 0, Func<GridPoint, double>? diffusion = null) =>
        new ConvectionDiffusion
        {
            Diffusion = diffusion,
            WindX = _ => x,
            WindY = grid.Dimensions > 1 ? _ => y : null,
            WindZ = grid.Dimensions > 2 ? _ => z : null,
        }.Assemble(grid).Matrix;

    /// <summary>A diagonally dominant M-matrix with random couplings to all 8 or 26 neighbours.</summary>
    public static SparseMatrix FullStencil(int nx, int ny, int nz, int seed)
    {
        var random = new Random(seed);
        List<(int Row, int Column, double Value)> entries = [];
        for (int i = 0; i < nx * ny * nz; i++)
        {
            for (int point = 0; point < 27; point++)
            {
                (int x, int y, int z) = ((i % nx) + (point % 3) - 1, (i / nx % ny) + (point / 3 % 3) - 1, (i / nx / ny) + (point / 9) - 1);
                double coupling = 1 + random.NextDouble();
                if (point != 13 && (uint)z < nz)
                {
                    entries.Add((i, i, coupling));
                    entries.AddRange((uint)x < nx && (uint)y < ny ? [(i, x + (nx * (y + (ny * z))), -coupling)] : []);
                }
            }
        }

        return FromEntries(nx * ny * nz, entries);
    }

    public static SparseMatrix FromEntries(int size, IReadOnlyList<(int Row, int Column, double Value)> entries) =>
        SparseMatrix.FromTriplets(
        size, size, [.. entries.Select(entry => entry.Row)], [.. entries.Select(entry => entry.Column)],
        [.. entries.Select(entry => entry.Value)]);

    public static SparseMatrix Renumbered(this SparseMatrix a)
    {
        int[] numbers = [.. Enumerable.Range(0, a.RowCount)];
        new Random(5).Shuffle(numbers);
        return FromEntries(
            a.RowCount,
            [.. from i in Enumerable.Range(0, a.RowCount) from j in a.ColumnsOf(i).ToArray() select (numbers[i], numbers[j], a[i, j])]);
    }

    /// <summary>Solves for a known random x, and checks the residual by a plain product.</summary>
    public static SolveResult AssertSolves(this SparseMatrix a, SolverOptions options)
    {
        var b = a.Multiply([.. Dense.RandomVector(a.RowCount, 9).Select(value => 1 + (0.01 * value))]);
        var result = SparseSolver.Solve(a, b, options);
        Assert.True(result.Converged, result.ToString());
        Assert.InRange(Dense.RelativeResidual(a, b, result.X), 0, options.Tolerance);
        return result;
    }
}
