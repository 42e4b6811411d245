using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Preconditioners;
using GpuSelfDual.Preconditioners.Multigrid.Structured;
using GpuSelfDual.Structure;
using MathNet.Numerics.LinearAlgebra;

namespace GpuSelfDual.Tests;

/// <summary>Structured multigrid on periodic grids and on grids with cells left out.</summary>
public class NearGridTests
{
    private static readonly SolverOptions Cpu = new() { Device = SolverDevice.Cpu };

    public static TheoryData<int, int, int, int> Periodic => new()
    {
        { 16, 12, 1, 1 }, { 12, 16, 1, 2 }, { 17, 13, 1, 3 }, { 20, 10, 1, 3 }, { 9, 3, 1, 3 },
        { 6, 7, 5, 7 }, { 5, 6, 8, 6 }, { 7, 5, 6, 5 }, { 5, 3, 3, 7 },
    };

    public static MatrixTheoryData<string, int> DeviceCases => TestDevices.With([0, 1, 2]);

    [Theory]
    [MemberData(nameof(Periodic))]
    public void ThePeriodicCycleIsSymmetricDefiniteNearTheInverseAndTransposes(int nx, int ny, int nz, int wraps)
    {
        using var device = TestDevices.Open("cpu");
        var (a, windy) = (Boxes.Volumes((nx, ny, nz), wraps), Boxes.Volumes((nx, ny, nz), wraps, wind: 5));
        var cycle = Build(device, a, (nx, ny, nz), wraps).ToDense(device.Root, a.RowCount);
        var root = Dense.Of(a).Cholesky().Factor;
        var general = Build(device, windy, (nx, ny, nz), wraps);
        var forward = general.ToDense(device.Root, a.RowCount);

        Assert.InRange((cycle - cycle.Transpose()).FrobeniusNorm() / cycle.FrobeniusNorm(), 0, 1e-10);
        Assert.All(
            (root.Transpose() * cycle * root).Evd(Symmetricity.Symmetric).EigenValues, value => Assert.InRange(value.Real, 0.5, 1 + 1e-5));
        var backward = general.ToDense(device.Root, a.RowCount, transposed: true);
        Assert.InRange((forward.Transpose() - backward).FrobeniusNorm() / forward.FrobeniusNorm(), 0, 1e-10);
    }

    [Theory]
    [MemberData(nameof(DeviceCases))]
    public void EveryDeviceAppliesTheSameCycle(string name, int number)
    {
        using ComputeDevice device = TestDevices.Open(name), cpu = TestDevices.Open("cpu", threads: 1);
        var a = number switch
        {
            0 => Boxes.Volumes((37, 18, 1), wraps: 3, wind: 20),
            1 => Boxes.Volumes((14, 11, 9), wraps: 7, wind: 1),
            _ => Boxes.Volumes((40, 9, 1), wind: 1, isSolid: (x, y, _) => x is > 15 and < 22 && y is > 2 and < 6),
        };
        double[] Cycle(ComputeDevice on)
        {
            var matrix = new HostMatrix(on.Root, a);
            return GridMultigrid.Create(new Setup(on.Root, matrix), matrix.Box!).Times(on.Root, a.RandomB());
        }

        Dense.AssertClose(Cycle(cpu), Cycle(device), 1e-10);
    }

    [Theory]
    [InlineData(128, 128, 1, 3, "128 x 128 grid, periodic in x, y")]
    [InlineData(101, 75, 1, 2, "101 x 75 grid, periodic in y")]
    [InlineData(24, 21, 18, 5, "24 x 21 x 18 grid, periodic in x, z")]
    public void PeriodicSidesAreFoundAndCostFewIterations(int nx, int ny, int nz, int wraps, string description)
    {
        var attempt = Assert.Single(Boxes.Volumes((nx, ny, nz), wraps, wind: 1).AssertFinds(Cpu).Attempts);

        Assert.Contains(description, attempt.Reason);
        Assert.InRange(attempt.Iterations, 1, 10);
    }

    [Fact]
    public void SolidCellsAreFoundWhateverTheirShape()
    {
        ((int, int, int) Sides, Func<int, int, int, bool> IsSolid)[] cases =
        [
            ((120, 90, 1), (x, y, _) => double.Hypot(x - 40, y - 30) < 14 || double.Hypot(x - 85, y - 60) < 20),
            ((100, 100, 1), (x, y, _) => double.Hypot(x - 49.5, y - 49.5) > 50),
            ((100, 80, 1), (x, y, _) => (x < 40 && y < 30) || (y == 51 && x > 20)),
            ((100, 80, 1), (x, y, _) => double.Hypot(x - 50, y - 40) is > 8 and < 14),
            ((40, 24, 20), (x, y, z) => double.Hypot(double.Hypot(x - 20, y - 11), z - 9) < 7 || (x > 30 && z < 4)),
        ];
        Assert.All(cases, each =>
        {
            var attempt = Assert.Single(Boxes.Volumes(each.Sides, wind: 0.5, isSolid: each.IsSolid).AssertFinds(Cpu).Attempts);
            Assert.Contains("cells left out", attempt.Reason);
            Assert.InRange(attempt.Iterations, 1, 14);
        });
    }

    [Theory]
    [InlineData(96, 1, 0)]
    [InlineData(96, 1, 95)]
    [InlineData(22, 22, 0)]
    [InlineData(22, 22, 21)]
    public void AGridPinnedAtACornerIsNotTakenForAShearedOne(int side, int depth, int corner)
    {
        var a = Boxes.Volumes((side, side, depth), isSolid: (x, y, z) => (x, y, z) == (corner, corner, Math.Min(corner, depth - 1)));
        var attempt = Assert.Single(a.AssertFinds(Cpu with { Preconditioner = Preconditioner.Multigrid }).Attempts);

        Assert.Equal(side * side * depth, attempt.Hierarchy[0].Rows);
        Assert.InRange(attempt.Iterations, 1, 14);
    }

    [Fact]
    public void AnySolidCellsGiveTheRightX() => Assert.All(Enumerable.Range(0, 30), seed =>
    {
        var random = new Random(seed);
        var sides = (random.Next(3, 60), random.Next(3, 30), seed % 2 == 0 ? 1 : random.Next(2, 8));
        double share = Math.Pow(random.NextDouble(), 4) / 2;
        var a = Boxes.Volumes(sides, seed % 5 == 0 ? 1 : 0, random.Next(3), (_, _, _) => random.NextDouble() < share);
        var method = seed % 3 == 0 ? SolverMethod.Qmr : SolverMethod.Auto;

        a.AssertFinds(Cpu with { Preconditioner = Preconditioner.Multigrid, Method = method });
    });

    [Fact]
    public void CentredConvectionOnAPeriodicGridIsUpwinded()
    {
        var upwind = Boxes.Volumes((60, 60, 1), wraps: 3, wind: 12);
        var centred = MatrixAlgebra.Add(1, Boxes.Volumes((60, 60, 1), wraps: 3), 1, upwind.SkewPart());

        Assert.Equal(Preconditioner.Multigrid, Assert.Single(centred.AssertFinds(Cpu).Attempts).Preconditioner);
    }

    [Fact]
    public void AStatedGridIsUsedOrRefusedWithItsCause()
    {
        var a = Boxes.Volumes((4, 3, 40), wraps: 3, wind: 1);
        string Refusal(SolverOptions options) =>
            Assert.Throws<ArgumentException>(() => SparseSolver.Solve(a, a.RandomB(), options)).Message;

        Assert.Contains("4 x 3 x 40 grid, periodic in x, y", a.AssertFinds(Cpu with { GridSides = [4, 3, 40] }).Outcome.Reason);
        Assert.Contains("no neighbours", Refusal(Cpu with { GridSides = [40, 3, 4] }));
        Assert.Contains("the matrix has 480", Refusal(Cpu with { GridSides = [4, 3] }));
        Assert.Contains("two or three sides", Refusal(Cpu with { GridSides = [480] }));
        Assert.Contains("does not divide", Refusal(Cpu with { BlockSize = 7 }));
    }

    private static Operator Build(ComputeDevice device, SparseMatrix a, (int X, int Y, int Z) sides, int wraps)
    {
        var box = new GridBox(new GridShape(sides.X, sides.Y, sides.Z, 0)).Fit(device.Workers, a).Fitted!;
        Assert.Equal(wraps, box.Shape.Wraps);
        return GridMultigrid.Create(new Setup(device.Root, new HostMatrix(device.Root, a)), box);
    }
}
