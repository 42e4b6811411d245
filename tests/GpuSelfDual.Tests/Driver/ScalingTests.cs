using GpuSelfDual.Matrices;

namespace GpuSelfDual.Tests;

public class ScalingTests
{
    private static readonly (double A, double B)[] Extremes =
        [(1e150, 1), (1e-150, 1), (1, 1e150), (1, 1e-150), (1e150, 1e-150), (-1e-150, 1e150)];

    public static TheoryData<string> Devices => TestDevices.All;

    public static TheoryData<string, SolverMethod> Spread => Cases.Spread;

    public static MatrixTheoryData<string, SolverMethod> Everything => TestDevices.With(Cases.Methods);

    [Theory]
    [MemberData(nameof(Everything))]
    public void ScalingBy1e18ChangesNeitherStatusNorAccuracy(string device, SolverMethod method) => AssertInvariant(
        Cases.Flow(device == "cpu" ? 9 : 3, method),
        device == "cpu" ? [(1e18, 1), (1e-18, 1), (1, 1e18), (1, 1e-18), (-1e18, 1e-18), .. Extremes] : [(1e18, 1e-18), (-1e-18, 1e18)],
        (a, b) => SparseSolver.Solve(a, b, Cases.Options(device, method)));

    [Theory]
    [MemberData(nameof(Devices))]
    public void ScalingBy1e150ChangesNothingUnderAuto(string device) =>
        AssertInvariant(Cases.Flow(6), Extremes, (a, b) => SparseSolver.Solve(a, b, TestDevices.Options(device)));

    [Fact]
    public void NoInnerSolverHasAnAbsoluteThreshold() => Assert.All(Enum.GetValues<InnerSolver>(), inner => AssertInvariant(
        Cases.Flow(20),
        [(1e18, 1e-18), (-1e-18, 1e18), .. Extremes],
        (a, b) => SparseSolver.Solve(a, b, Cases.Options("cpu", SolverMethod.SelfDualCg) with { Inner = inner, Iterated = true })));

    [Fact]
    public void NoPreconditionerHasAnAbsoluteThreshold() =>
        Assert.All(Enum.GetValues<Preconditioner>().Except([Preconditioner.Saddle]), preconditioner => AssertInvariant(
        Cases.Flow(20),
        [(1e18, 1e-18), (-1e-18, 1e18), .. Extremes],
        (a, b) => SparseSolver.Solve(a, b, TestDevices.Options("cpu") with
        {
            Preconditioner = preconditioner,
            CustomPreconditioner = preconditioner == Preconditioner.Custom
                ? a.Map((i, j, value) => i == j ? 1 / value : 0).AsMatrixFree() : null,
        })));

    [Theory]
    [InlineData(SolverMethod.Auto)]
    [InlineData(SolverMethod.SelfDualCg)]
    [InlineData(SolverMethod.Cg)]
    public void MatrixFreeOperatorsAreScaledToo(SolverMethod method) =>
        AssertInvariant(Cases.Flow(8, method), [(1e200, 1), .. Extremes],
            (a, b) => SparseSolver.Solve(a.AsMatrixFree(), b, Cases.Options("cpu", method)));

    [Theory]
    [MemberData(nameof(Spread))]
    public void ZeroRightHandSideGivesZeroWhateverTheGuess(string device, SolverMethod method)
    {
        var a = Cases.Flow(3, method);
        var (b, x) = (new double[9], Cases.Filled(9, double.NaN));
        using var solver = new SparseSolver(a, Cases.Options(device, method) with { Tolerance = 0 });
        var report = solver.Solve(b, x, Cases.Filled(9, 7));
        Assert.Equal((SolveStatus.Converged, 0, 0), (report.Status, report.Iterations, report.RelativeResidual));
        Assert.Equal(b, x);
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void TheEndsOfTheRangeOfDoublesAreSolvedOrRefusedHonestly(string device)
    {
        var a = Cases.Flow(2).Scaled(1.0 / 36);
        foreach (var (aScale, bScale, isSolvable) in new[]
        {
            (1e307, 1e308, true), (1e-310, 1e-310, true), (1, 1e-310, true),
            (1e-200, 1e200, false), (1e200, 1e-200, false), (1, 1e-322, false),
        })
        {
            var (matrix, b) = (a.Scaled(aScale), a.RandomB().Scaled(bScale));
            var result = SparseSolver.Solve(matrix, b, TestDevices.Options(device));
            result.AssertHonest(matrix, b);
            Assert.Equal(isSolvable, result.Converged);
        }
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void ASolutionWhoseSquareOverflowsIsFound(string device)
    {
        var a = Dense.ToSparse(new[,] { { 2, 1e-200 }, { 1, 3e-200 } });
        SparseSolver.Solve(a, [1, 2], TestDevices.Options(device)).AssertSolves(a, [1, 2]);
    }

    private static void AssertInvariant(SparseMatrix a, (double A, double B)[] scales, Func<SparseMatrix, double[], SolveResult> solve)
    {
        double[] b = a.RandomB(), expected = Dense.Solve(a, b);
        int iterations = solve(a, b).Iterations;
        Assert.All(scales, scale =>
        {
            var result = solve(a.Scaled(scale.A), b.Scaled(scale.B));
            result.AssertSolves(a.Scaled(scale.A), b.Scaled(scale.B));
            Dense.AssertClose(expected.Scaled(scale.B / scale.A), result.X, 1e-6);
            Assert.InRange(result.Iterations, (0.8 * iterations) - 1, (1.2 * iterations) + 1);
        });
    }
}
