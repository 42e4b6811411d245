using GpuSelfDual.Matrices;
using GpuSelfDual.Problems;
using static GpuSelfDual.Tests.FieldMatrices;

namespace GpuSelfDual.Tests;

/// <summary>The size of a row must not decide how well it is solved.</summary>
public class RowScaleTests
{
    private static readonly SolverOptions Cpu = new() { Device = SolverDevice.Cpu };

    public static TheoryData<string, SolverMethod> Spread => Cases.Spread;

    [Theory]
    [MemberData(nameof(Spread))]
    public void PenaltyRowsGiveTheRightX(string device, SolverMethod method)
    {
        var options = Cases.Options(device, method);
        int side = device == "cpu" ? 14 : 5;
        var box = ClosedBox(side, drift: Cases.NeedsSymmetry(method) ? 0 : 0.05);
        Assert.All(device == "cpu" ? [1e30, 1e8, 1e5, -1e20] : (double[])[1e30], weight => Assert.All([1.0, 0], wallValue =>
        {
            var a = box.Plus(i => IsWall(i, side) ? weight : 0);
            var b = Vector(a.RowCount, i => 0.01 + (i % side == 0 ? weight * wallValue : 0));
            AssertRight(a, b, SparseSolver.Solve(a, b, options));
        }));
    }

    [Theory]
    [MemberData(nameof(Spread))]
    public void IdentityRowsGiveTheRightXWhateverTheUnitsInside(string device, SolverMethod method)
    {
        var options = Cases.Options(device, method);
        int side = device == "cpu" ? 14 : 5;
        var box = ClosedBox(side, drift: Cases.NeedsSymmetry(method) ? 0 : 0.05);
        Assert.All(device == "cpu" ? [1e-9, 1, -1, 300] : (double[])[1e-9], unit =>
        {
            var a = box.Map((i, j, value) => !IsWall(i, side) ? unit * value : i == j ? 1 : 0);
            var b = Vector(a.RowCount, i => i % side == 0 ? 1 : 0);
            var result = SparseSolver.Solve(a, b, options);
            AssertRight(a, b, result);
            Assert.Contains($"{4 * (side - 1)} fixed unknowns", result.Outcome.Description);
        });
    }

    [Theory]
    [MemberData(nameof(Spread))]
    public void RowsScaledOverThirtyDecadesLeaveXAsAccurate(string device, SolverMethod method)
    {
        var options = Cases.Options(device, method);
        Assert.All(
            Enumerable.Range(0, device == "cpu" ? 12 : 1),
            seed => AssertAsAccurateWhenScaled(Cases.Flow(device == "cpu" ? 6 + seed : 4, method), seed, options, 1e-6));
    }

    [Fact]
    public void TheSameHoldsForSaddlePointsJumpsAndScatteredNumberings() => Assert.All(Enumerable.Range(0, 8), seed =>
    {
        var jumps = ClosedBox(15, 0.3, i => i / 15 % 5 < 2 ? 1e3 : 1).Plus(i => i % 15 == 0 ? 1 : 0);
        SparseMatrix[] matrices = [Stokes(5 + seed), jumps, jumps.Renumbered()];
        Assert.All(matrices, a => AssertAsAccurateWhenScaled(a, seed, Cpu, 1e-5));
    });

    [Theory]
    [InlineData(SolverMethod.Auto)]
    [InlineData(SolverMethod.Minres)]
    [InlineData(SolverMethod.BiCgStab)]
    public void AViscousSaddlePointGivesTheRightPressure(SolverMethod method)
    {
        var a = Stokes(8, viscosity: 1e8);
        var b = Vector(a.RowCount, i => i < 7 ? 1e10 : 0);
        AssertRight(a, b, SparseSolver.Solve(a, b, Cpu with { Method = method }));
    }

    [Fact]
    public void TheDominantFluxesOfAMixedMethodAreNotTakenForPenalties()
    {
        const int Fluxes = 2 * 6 * 5;
        var a = Stokes(6).Map((i, j, value) => i >= Fluxes || j >= Fluxes ? value : i == j ? 1e12 : 0);
        var b = Vector(a.RowCount, i => i == 0 ? 1 : 0);
        var result = SparseSolver.Solve(a, b, Cpu);

        AssertRight(a, b, result);
        Assert.DoesNotContain("fixed", result.Outcome.Description);
    }

    [Theory]
    [InlineData(SolverMethod.Auto)]
    [InlineData(SolverMethod.Gmres)]
    [InlineData(SolverMethod.SelfDualCg)]
    public void ALayerOfTinyConductivityIsSolvedAndStaysSymmetric(SolverMethod method)
    {
        var a = ClosedBox(18, 0, i => i % 18 < 6 ? 1 : 1e-12).Plus(i => i % 18 == 0 ? 1 : i % 18 == 17 ? 1e-12 : 0);
        var b = Vector(a.RowCount, i => i % 18 == 0 ? 1 : 0);
        var result = SparseSolver.Solve(a, b, Cpu with { Method = method });

        AssertRight(a, b, result);
        Assert.Equal(method == SolverMethod.Auto ? SolverMethod.Cg : method, result.Outcome.Method);
    }

    [Fact]
    public void OptionsMadeForTheUsersMatrixStillGiveTheRightX()
    {
        var a = ClosedBox(12, 0.05).Plus(i => IsWall(i, 12) ? 1e30 : 0);
        var b = Vector(a.RowCount, i => 0.01 + (i % 12 == 0 ? 1e30 : 0));
        var jacobi = a.Map((i, j, value) => i == j ? 1 / value : 0).AsMatrixFree();

        AssertRight(a, b, SparseSolver.Solve(a, b, Cpu with { CustomPreconditioner = jacobi }));
        AssertRight(a, b, SparseSolver.Solve(a, b, Cpu with { SymmetricApproximation = a.SymmetricPart(), Iterated = true }));
    }

    [Fact]
    public void VerificationAndAnalysisShowWhatPenaltyRowsHide()
    {
        var a = ClosedBox(10).Plus(i => IsWall(i, 10) ? 1e30 : 0);
        var b = Vector(100, i => i % 10 == 0 ? 1e30 : 0);
        var wallsOnly = Vector(100, i => i % 10 == 0 ? 1 : 0);
        var check = Verification.Of(a, b, wallsOnly, Cpu);
        var analysis = MatrixAnalysis.Of(a, Cpu);

        // Eight inner rows of size 4 are each left with a residual of 1, and ten walls have the value 1.
        Assert.InRange(check.RelativeResidual, 0, 1e-15);
        Assert.Equal(Math.Sqrt(8.0 / 16 / 10), check.ScaledResidual, 1e-12);
        Assert.False(check.Meets(1e-8));
        Assert.True(Verification.Of(a, b, SparseSolver.Solve(a, b, Cpu).X, Cpu).Meets(1e-8));
        Assert.Equal(Enumerable.Range(0, 100).Where(i => IsWall(i, 10)), analysis.BadlyScaledRows);
        Assert.Equal(36, analysis.FixedUnknownCount);
        Assert.Empty(MatrixAnalysis.Of(Cases.Flow(5), Cpu).BadlyScaledRows);
    }

    [Fact]
    public void AnXAsGoodAsDoublesAllowIsCalledSo()
    {
        const int Size = 100_000;
        var rod = GridMatrices.Wind(new Grid(Size), 0);
        var ofRod = SparseSolver.Solve(rod, Cases.Filled(Size, 1), Cpu);
        var huge = ClosedBox(14).Map((i, j, value) => i % 14 is not (0 or 13) ? 2e11 * value : i == j ? 1 : 0);
        var ofHuge = SparseSolver.Solve(huge, Vector(196, i => i % 14 == 0 ? 1 : 0), Cpu);

        Dense.AssertClose(Vector(Size, i => (i + 1.0) * (Size - i) / (2 * Math.Pow(Size + 1, 2))), ofRod.X, 1e-6);
        Dense.AssertClose(Vector(196, i => 1 - (i % 14 / 13.0)), ofHuge.X, 1e-13);
        Assert.All([ofRod, ofHuge], result =>
        {
            Assert.Equal(SolveStatus.Stagnated, result.Status);
            Assert.Contains("as good as doubles allow", result.Message);
            Assert.DoesNotContain("singular", result.Message);
            Assert.InRange(result.BackwardError!.Value, 0, 1e-15);
        });
    }

    private static void AssertAsAccurateWhenScaled(SparseMatrix a, int seed, SolverOptions options, double error)
    {
        var random = new Random(seed);
        var factors = Vector(a.RowCount, _ => Math.Pow(10, random.Next(-15, 16)));

        // Half the seeds load only a few rows, as a physical source does. The plain residual is then out of reach.
        var b = a.RandomB(seed).Select((value, i) => seed % 2 == 0 || i % 7 == 0 ? value : 0).ToArray();
        var (scaled, scaledB) = (a.Map((i, _, value) => factors[i] * value), Vector(b.Length, i => factors[i] * b[i]));
        var result = SparseSolver.Solve(scaled, scaledB, options);

        result.AssertHonest(scaled, scaledB);
        Assert.True(result.Converged || result.Message.Contains("as good as doubles allow"), $"{result}. {result.Message}");
        Dense.AssertClose(Dense.Solve(a, b), result.X, error);
    }

    private static void AssertRight(SparseMatrix a, double[] b, SolveResult result)
    {
        var sizes = Vector(a.RowCount, i => a.ValuesOf(i).ToArray().Max(Math.Abs));
        var expected = Dense.Solve(a.Map((i, _, value) => value / sizes[i]), Vector(b.Length, i => b[i] / sizes[i]));

        result.AssertSolves(a, b);
        Assert.Equal(Honesty.ScaledResidual(a, b, result.X), result.ScaledResidual, 1e-12);
        Dense.AssertClose(expected, result.X, 2e-6);
    }
}
