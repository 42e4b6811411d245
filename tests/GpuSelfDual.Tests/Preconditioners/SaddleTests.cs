using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Tests;

public class SaddleTests
{
    private static readonly SolverOptions Blocks =
        TestDevices.Options("cpu") with { Preconditioner = Preconditioner.Saddle, Tolerance = 1e-11 };

    [Theory]
    [MemberData(nameof(TestDevices.All), MemberType = typeof(TestDevices))]
    public void EveryDeviceSolvesWithItAndItsTranspose(string device)
    {
        foreach (var method in (SolverMethod[])[SolverMethod.BiCgStab, SolverMethod.Qmr, SolverMethod.Gmres])
        {
            Solve(Flows.Channel(5, wind: 5), Blocks with { Device = TestDevices.Options(device).Device, Method = method });
        }
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(100, 0)]
    [InlineData(100, 1e5)]
    public void IterationsHardlyGrowWithTheGrid(double wind, double mass)
    {
        int Count(int side) => Solve(Flows.Channel(side, wind).Map((i, j, value) => i == j ? value + mass : value), Blocks).Iterations;
        Assert.InRange(Count(96), 1, 2 * Count(24));
    }

    [Fact]
    public void OrderRowScalesAndPenaltiesChangeLittle()
    {
        var a = Flows.Channel(24, wind: 40);
        int plain = Solve(a, Blocks).Iterations;
        int[] order = [.. Enumerable.Range(0, a.RowCount)];
        new Random(1).Shuffle(order);
        using var device = TestDevices.Open("cpu");
        SparseMatrix[] relatives =
        [
            new Permutation(order).Apply(device.Root, a),
            a.Map((i, _, value) => value * Math.Pow(-10, (i * 7 % 13) - 6)),
            a.Map((i, j, value) => i == j && i % 23 == 0 && i < 24 * 23 && i % 2 == 0 ? 1e30 : value),
            1e150 * a,
            -1e-150 * a,
            a - (1e-9 * SparseMatrix.Identity(a.RowCount)),
        ];
        Assert.All(relatives, relative => Assert.InRange(Solve(relative, Blocks).Iterations, 1, 2 * plain));
    }

    [Theory]
    [InlineData(Preconditioner.Saddle)]
    [InlineData(Preconditioner.Auto)]
    public void AnEnclosedFlowGetsThePressureWithNoMean(Preconditioner preconditioner)
    {
        var (a, options) = (Flows.Enclosed(16, wind: 20), Blocks with { Preconditioner = preconditioner });
        double[] x = a.RandomB();
        double mean = x[^256..].Average();
        x = [.. x[..^256], .. x[^256..].Select(pressure => pressure - mean)];
        double[] b = a.Multiply(x);
        Dense.AssertClose(x, SparseSolver.Solve(a, b, options).X, 1e-6);

        b[^1] += 1;
        var leaking = SparseSolver.Solve(a, b, options);
        Assert.Equal(SolveStatus.Singular, leaking.Status);
        Assert.Contains("inflow", leaking.Message);
    }

    [Fact]
    public void AStabilizedSystemNeedsItsSplit()
    {
        var a = Flows.Channel(16, wind: 20);
        int[] pressures = [.. Enumerable.Range(a.RowCount - 255, 255)];
        a -= SparseMatrix.FromTriplets(a.RowCount, a.RowCount, pressures, pressures, [.. pressures.Select(_ => 0.5)]);
        Assert.Contains("Say which", SparseSolver.Solve(a, a.RandomB(), Blocks).Message);
        Assert.InRange(Solve(a, Blocks with { Constraints = pressures }).Iterations, 1, 40);
        Assert.Contains("0-based", Assert.Throws<ArgumentException>(() => Solve(a, Blocks with { Constraints = [a.RowCount] })).Message);
    }

    [Theory]
    [InlineData(Preconditioner.Saddle)]
    [InlineData(Preconditioner.Lu)]
    public void DarcysFluxesWithTinyDiagonalsFillLittle(Preconditioner preconditioner)
    {
        const int Side = 60, Fluxes = 2 * Side * (Side - 1);
        var random = new Random(2);
        var a = Flows.Channel(Side, wind: 0).Map(
            (i, j, value) => Math.Max(i, j) >= Fluxes ? value : i == j ? Math.Pow(10, -1 - (2 * random.NextDouble())) : 0);
        var result = Solve(a, Blocks with { Preconditioner = preconditioner, FactorizationBytes = 5 << 20, Tolerance = 1e-13 });
        Assert.InRange(result.Iterations, 1, 60);
    }

    [Fact]
    public void BeyondLusBudgetAutoTakesTheBlocks()
    {
        var result = Solve(Flows.Channel(90, wind: 20), Blocks with { Preconditioner = Preconditioner.Auto, FactorizationBytes = 1 << 20 });
        Assert.Equal(Preconditioner.Saddle, Assert.Single(result.Attempts).Preconditioner);
    }

    [Fact]
    public void AFewCellsAcrossAutoTakesIncompleteFactorsInAnyOrderAndUnits()
    {
        var a = Flows.Channel(8, wind: 10);
        var options = Blocks with { Preconditioner = Preconditioner.Auto, FactorizationBytes = 1 };
        SparseMatrix[] relatives = [a, a.Renumbered(), a.Map((i, j, value) => i < 112 && j < 112 ? 1e-5 * value : value)];
        Assert.All(relatives, relative =>
            Assert.Contains("each constraint after its unknowns", Assert.Single(Solve(relative, options).Attempts).Description));
    }

    [Fact]
    public void IncompleteFactorsThatThreadsShareStillGiveEachConstraintAPivot()
    {
        var a = Flows.Channel(56, wind: 20).Map((i, j, value) => i == j ? value + 1e5 : value);
        var options = Blocks with { Preconditioner = Preconditioner.Ilu, Method = SolverMethod.BiCgStab };
        var result = Solve(a, options with { Threads = 1 });
        using var solver = new SparseSolver(a, options);

        Assert.InRange(result.Iterations, 1, 3 * 56);
        Assert.Equal(result.X, Solve(a, options with { Threads = 3 }).X);
        Dense.AssertClose(result.X, solver.SolveTransposed(a.Transpose().Multiply(result.X)).X, 1e-4);
    }

    private static SolveResult Solve(SparseMatrix a, SolverOptions options)
    {
        double[] x = [.. Enumerable.Range(0, a.RowCount).Select(i => 2 + Math.Sin(0.01 * i))];
        var result = SparseSolver.Solve(a, a.Multiply(x), options);
        Assert.True(result.Converged, $"{result}");
        Dense.AssertClose(x, result.X, 1e-4);
        return result;
    }
}
