using GpuSelfDual.Options;

namespace GpuSelfDual.Tests;

public class NearNullTests
{
    private static readonly SolverOptions Cycle = new()
    {
        Device = SolverDevice.Cpu,
        Method = SolverMethod.Cg,
        Preconditioner = Preconditioner.Multigrid,
        FactorizationBytes = 1,
    };

    [Theory]
    [InlineData(2, 10, 30)]
    [InlineData(3, 3, 6)]
    public void RigidMotionsCutACantileversIterationsOnEveryMesh(int axes, int coarseSide, int fineSide)
    {
        var (coarse, fine) = (new Beam(axes, coarseSide), new Beam(axes, fineSide));
        int few = Bend(coarse.Stiffness, Cycle with { NearNullSpace = coarse.Motions });
        int held = Bend(fine.Stiffness, Cycle with { NearNullSpace = fine.Motions });

        Assert.InRange(held, 1, 1.5 * few);
        Assert.InRange(3 * held, 1, Bend(fine.Stiffness, Cycle with { NearNullSpace = fine.Motions[..axes] }));

        Assert.InRange(2.5 * held, 1, Bend(fine.Stiffness, Cycle));
    }

    [Fact]
    public void RigidMotionsStrainNothingInEitherLayout()
    {
        var beam = new Beam(3, 2, isClamped: false);
        int points = beam.Coordinates[0].Length;

        Assert.Equal(6, MathNet.Numerics.LinearAlgebra.CreateMatrix.DenseOfColumnArrays(beam.Motions).Rank());
        Assert.All(beam.Motions, motion => Assert.InRange(beam.Stiffness.Multiply(motion).Max(Math.Abs), 0, 1e-12));
        Assert.Equal(
            beam.Motions.Select(motion => FieldMatrices.Vector(3 * points, i => motion[(3 * (i % points)) + (i / points)])),
            RigidMotions.FieldByField(beam.Coordinates));
    }

    [Fact]
    public void TheNumberingOfThePointsAndRedundantVectorsHardlyMatter()
    {
        var (ordered, scattered) = (new Beam(2, 20), new Beam(2, 20, isScattered: true));
        double[][] motions = scattered.Motions;
        double[][] redundant = [.. motions, [.. motions[0].Zip(motions[2], (u, v) => 1e200 * (u + v))]];
        int usual = Bend(ordered.Stiffness, Cycle with { NearNullSpace = ordered.Motions });

        Assert.True(Structure.BreadthFirstOrder.IsScattered(scattered.Stiffness));
        Assert.InRange(Bend(scattered.Stiffness, Cycle with { NearNullSpace = motions }), 1, 1.5 * usual);
        Assert.InRange(Bend(scattered.Stiffness, Cycle with { NearNullSpace = redundant }), 1, 2 * usual);
        Assert.InRange(Bend(scattered.Stiffness, Cycle with { NearNullSpace = motions, BlockSize = 1 }), 1, 2.5 * usual);
    }

    [Theory]
    [InlineData("cpu")]
    [InlineData("cuda")]
    public void TheHierarchyServesAMatrixAndItsTranspose(string device)
    {
        var beam = new Beam(2, 5);
        var twist = Enumerable.Range(0, beam.Stiffness.RowCount / 2).Select(point => (2 * point, (2 * point) + 1, 1e-5));
        var a = beam.Stiffness + GridMatrices.FromEntries(beam.Stiffness.RowCount, [.. twist]);
        var options = Cycle with { Device = TestDevices.Options(device).Device, Method = SolverMethod.Gmres, NearNullSpace = beam.Motions };
        var b = FieldMatrices.Vector(a.RowCount, i => i % 2);
        using var solver = new SparseSolver(a, options with { Tolerance = 1e-6 });

        Assert.All([(a, solver.Solve(b)), (a.Transpose(), solver.SolveTransposed(b))], ((SparseMatrix A, SolveResult Result) solve) =>
        {
            Dense.AssertClose(Exactly(solve.A, b), solve.Result.X, 1e-5);
            Assert.InRange(solve.Result.Iterations, 1, 30);
        });
    }

    [Fact]
    public void AGivenVectorServesAGridWhoseConstantsAreNotSmooth()
    {
        var grid = Boxes.Volumes((60, 60, 1));
        var random = new Random(1);
        double[] signs = FieldMatrices.Vector(grid.RowCount, _ => (2 * random.Next(2)) - 1);
        var a = GridMatrices.FromEntries(grid.RowCount, [.. Enumerable.Range(0, grid.RowCount)
            .SelectMany(i => grid.ColumnsOf(i).ToArray().Select(j => (i, j, signs[i] * grid[i, j] * signs[j])))]);

        Assert.InRange(a.AssertFinds(Cycle with { NearNullSpace = [signs] }).Iterations, 1, 25);
    }

    [Fact]
    public void BadInputIsRefusedWithItsCause()
    {
        static void Refused(string cause, Action action) => Assert.Contains(cause, Assert.Throws<ArgumentException>(action).Message);
        static void Solve(params double[][] vectors) =>
            SparseSolver.Solve(SparseMatrix.Identity(2), [1, 1], Cycle with { NearNullSpace = vectors });

        Refused("Vector 2 of the near-null space has 3 entries", () => Solve([1, 1], [1, 2, 3]));
        Refused("near-null space is zero", () => Solve([0, 0]));
        Refused("not finite", () => Solve([1, double.NaN]));
        Refused("at most 32", () => Solve([.. Enumerable.Repeat<double[]>([1, 1], 33)]));
        Refused("NearNullSpace cannot be distributed", () => RankLimits.Check(new SolverOptions { NearNullSpace = [[1]] }));
        Refused("NearNullSpace needs a real matrix", () => ComplexLimits.Check(new SolverOptions { NearNullSpace = [[1]] }));
        Refused("2 or 3 axes", () => RigidMotions.PointByPoint(new double[4]));
        Refused("Axis 2 has 1 coordinates", () => RigidMotions.PointByPoint([0, 1], [0]));
        Refused("not finite", () => RigidMotions.FieldByField([0, 1], [0, double.PositiveInfinity]));
    }

    private static double[] Exactly(SparseMatrix a, double[] b) =>
        SparseSolver.Solve(a, b, new SolverOptions { Device = SolverDevice.Cpu, Preconditioner = Preconditioner.Lu }).X;

    // The iterations under an even load.
    private static int Bend(SparseMatrix a, SolverOptions options)
    {
        var b = FieldMatrices.Vector(a.RowCount, _ => 1);
        var result = SparseSolver.Solve(a, b, options with { Tolerance = 1e-6 });
        Assert.True(result.Converged, result.ToString());
        Dense.AssertClose(Exactly(a, b), result.X, 1e-5);
        return result.Iterations;
    }
}
