using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Tests;

public class GridDetectionTests
{
    [Theory]
    [InlineData(3, 2, 1)]
    [InlineData(12, 5, 1)]
    [InlineData(4, 30, 1)]
    [InlineData(3, 3, 2)]
    [InlineData(6, 4, 5)]
    [InlineData(5, 9, 3)]
    public void SidesAreRecoveredFromNarrowAndFullStencils(int nx, int ny, int nz)
    {
        using var device = TestDevices.Open("cpu");
        foreach (var a in new[] { GridMatrices.Wind(GridMatrices.GridOf(nx, ny, nz), 3, -2, 1), GridMatrices.FullStencil(nx, ny, nz, 1) })
        {
            var grid = Assert.NotNull(new HostMatrix(device.Root, a).Grid);
            Assert.Equal((nx, ny, nz), (grid.Nx, grid.Ny, grid.Nz));
        }
    }

    [Fact]
    public void PeriodicAndRenumberedMatricesHaveNoGrid()
    {
        using var device = TestDevices.Open("cpu");
        var a = GridMatrices.Wind(GridMatrices.GridOf(10, 10, 1), 1);
        var periodic = MatrixAlgebra.Add(1, a, 1, GridMatrices.FromEntries(100, [(30, 39, -1), (39, 30, -1)]));

        Assert.Null(new HostMatrix(device.Root, periodic).Grid);
        Assert.Null(new HostMatrix(device.Root, a.Renumbered()).Diagonals);
    }

    [Theory]
    [InlineData("emulator")]
    [InlineData("cuda")]
    public void AGpuFindsTheDiagonalsAndTheGridThatTheHostDoes(string name)
    {
        using var device = TestDevices.Open(name);
        var plane = GridMatrices.Wind(GridMatrices.GridOf(30, 20, 1), 3, -2);
        SparseMatrix With(int row, int column) => MatrixAlgebra.Add(1, plane, 1, GridMatrices.FromEntries(600, [(row, column, -1)]));
        HostMatrix OnGpu(SparseMatrix a) => new(device.Root, StoredMatrix.At(Site.OfVectors(device.Root), a), -2);

        // One entry wraps around on a stored diagonal. A sample of the rows cannot see all the others, which lie on a new one.
        SparseMatrix[] matrices =
            [plane, GridMatrices.FullStencil(5, 4, 3, 1), With(59, 60), .. Enumerable.Range(300, 4).Select(row => With(row, row + 77))];
        foreach (var a in matrices)
        {
            var expected = new HostMatrix(device.Root, a, -2);
            var found = OnGpu(a);
            Assert.Equal(expected.Offsets, found.Offsets);
            Assert.Equal(expected.Grid, found.Grid);
            foreach (int offset in found.Offsets!.Append(2))
            {
                Assert.Equal(expected.Band(device.Root, offset).Span.ToArray(), found.Band(device.Root, offset).Span.ToArray());
            }
        }

        Assert.Null(OnGpu(plane.Renumbered()).Offsets);
    }

    [Fact]
    public void TheSymmetricPartByDiagonalsDropsThoseThatCancel()
    {
        using var device = TestDevices.Open("cpu");
        var a = GridMatrices.FromEntries(
            40, [.. from i in Enumerable.Range(0, 40)
                from e in new[] { (i, i, 9.0), (i, i + 1, i + 1.0), (i, i + 5, 2), (i, i - 5, -2) }
                where (uint)e.Item2 < 40 select e]);
        var symmetric = new HostMatrix(device.Root, a).SymmetricPart(device.Root);

        Assert.Equal([-1, 0, 1], symmetric.Diagonals!.Offsets);
        Assert.Equal((Dense.Of(a) + Dense.Of(a).Transpose()) / 2, symmetric.ToOperator().ToDense(device.Root, 40));
    }
}
