namespace GpuSelfDual.Tests;

/// <summary>Systems and tolerances that cannot be met end with a name and the best x.</summary>
public class FailureTests
{
    private static readonly SparseMatrix EmptyRow = Dense.ToSparse(new double[,] { { 2, 1, 1 }, { 0, 0, 0 }, { -1, 0, 3 } });

    public static TheoryData<string> Devices => TestDevices.All;

    public static TheoryData<string, SolverMethod> Spread => Cases.Spread;

    [Theory]
    [MemberData(nameof(Spread))]
    public void AToleranceOutOfReachEndsSoonAsStagnation(string device, SolverMethod method) =>
        AssertStagnatesSoon(Cases.Flow(device == "cpu" ? 12 : 4, method), Cases.Options(device, method));

    [Fact]
    public void ALargeSystemDoesNotTryOtherRoutesAtTheRoundingLimit() =>
        Assert.Single(AssertStagnatesSoon(Cases.Flow(150), TestDevices.Options("cpu")).Attempts);

    [Theory]
    [MemberData(nameof(Devices))]
    public void ARecurrenceThatDriftsIsNotBelieved(string device)
    {
        // Products rounded to single precision let the recurrence fall far below the true residual.
        var a = Cases.Flow(4);
        var rounded = LinearOperator.Create(
            a.RowCount, (x, y) => a.Multiply(Array.ConvertAll(x.ToArray(), value => (double)(float)value), y));
        var result = SparseSolver.Solve(rounded, a.RandomB(), Cases.Options(device, SolverMethod.BiCgStab) with { Tolerance = 1e-12 });
        Assert.Equal(SolveStatus.Stagnated, result.Status);
        Assert.InRange(result.ResidualHistory.Min(), 0, 1e-10);
        Assert.InRange(result.RelativeResidual, 1e-9, 1e-5);
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void ARecurrenceThatDriftsIsRestarted(string device)
    {
        // One wrong product parts the recurrence from the truth for good.
        var a = Cases.Flow(4);
        int products = 0;
        var faulty = LinearOperator.Create(a.RowCount, (x, y) => (++products == 4 ? a.Scaled(1.001) : a).Multiply(x, y));
        var result = SparseSolver.Solve(faulty, a.RandomB(), Cases.Options(device, SolverMethod.BiCgStab));
        result.AssertSolves(a, a.RandomB());
        Assert.Contains(result.ResidualHistory.SkipLast(1), residual => residual <= 1e-8);
    }

    [Theory]
    [MemberData(nameof(Spread))]
    public void SingularSystemsEndWithAFiniteX(string device, SolverMethod method)
    {
        var options = Cases.Options(device, method) with { MaxIterations = device == "cpu" ? 2000 : 12 };
        SparseMatrix[] matrices =
        [
            Cases.Neumann(4, Cases.NeedsSymmetry(method) ? 0 : 5),
            Dense.ToSparse(new double[,] { { 2, 0, 1 }, { 0, 0, 0 }, { 1, 0, 3 } }),
            Dense.ToSparse(new double[,] { { 1, 1 }, { 1, 1 } }),
            Dense.ToSparse(new double[2, 2]),
        ];
        Assert.All(matrices, a =>
        {
            var (inconsistent, consistent) = (Array.ConvertAll(a.RandomB(), value => value + 1), a.Multiply(a.RandomB()));
            var result = SparseSolver.Solve(a, inconsistent, options);
            result.AssertHonest(a, inconsistent);
            Assert.False(result.Converged);
            SparseSolver.Solve(a, consistent, options).AssertHonest(a, consistent);
        });
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void ConsistentSingularSystemsConvergeUnderAuto(string device)
    {
        var options = TestDevices.Options(device);
        int side = device == "cpu" ? 40 : 6;
        SparseMatrix[] matrices = [Cases.Neumann(side, 0), Cases.Neumann(side, 5), EmptyRow];
        Assert.All(matrices, a => SparseSolver.Solve(a, a.Multiply(a.RandomB()), options).AssertSolves(a, a.Multiply(a.RandomB())));
    }

    [Fact]
    public void AnEmptyRowIsCalledSingularAndTheOtherRowsAreSolved()
    {
        var result = SparseSolver.Solve(EmptyRow, [2, 1, 2], TestDevices.Options("cpu"));
        Assert.Equal(SolveStatus.Singular, result.Status);
        Assert.Equal(1.0 / 3, Honesty.Residual(EmptyRow, [2, 1, 2], result.X), 1e-8);
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void ABreakdownIsNamedAndAutoGetsPastIt(string device)
    {
        var rotation = Dense.ToSparse(new double[,] { { 0, 1 }, { -1, 0 } });
        var options = TestDevices.Options(device) with { Preconditioner = Preconditioner.None };
        var result = SparseSolver.Solve(rotation, [1, 0], options with { Method = SolverMethod.BiCgStab });
        result.AssertHonest(rotation, [1, 0]);
        Assert.Equal(SolveStatus.Breakdown, result.Status);
        SparseSolver.Solve(rotation, [1, 0], options).AssertSolves(rotation, [1, 0]);
    }

    [Theory]
    [MemberData(nameof(Spread))]
    public void AnOperatorThatOverflowsLeavesAFiniteX(string device, SolverMethod method)
    {
        var options = Cases.Options(device, method);
        Assert.All([double.NaN, 1e308], poison =>
        {
            var a = Cases.Flow(4, method);
            int products = 0;
            Action<ReadOnlySpan<double>, Span<double>> Poisoned(SparseMatrix matrix) => (x, y) =>
            {
                matrix.Multiply(x, y);
                y[0] += ++products > 6 ? poison : 0;
            };

            var result = SparseSolver.Solve(LinearOperator.Create(a.RowCount, Poisoned(a), Poisoned(a.Transpose())), a.RandomB(), options);
            result.AssertHonest(a, a.RandomB());
            Assert.Contains(result.Status, new[] { SolveStatus.Diverged, SolveStatus.Breakdown, SolveStatus.NotPositiveDefinite });
        });
    }

    [Theory]
    [MemberData(nameof(Spread))]
    public void TheIterationLimitKeepsTheBestIterate(string device, SolverMethod method)
    {
        // A smooth b makes the residuals of most methods rise and fall.
        var a = Cases.Flow(16, method, wind: 20);
        var b = Cases.Filled(a.RowCount, 1);
        var options = Cases.Options(device, method) with { Preconditioner = Preconditioner.None, Tolerance = 1e-12 };
        Assert.All(device == "cpu" ? Enumerable.Range(0, 14) : [2, 11], limit =>
        {
            var result = SparseSolver.Solve(a, b, options with { MaxIterations = limit });
            Assert.Equal((SolveStatus.MaxIterations, limit), (result.Status, result.Iterations));
            double residual = Honesty.Residual(a, b, result.X);
            Assert.Equal(1, result.RelativeResidual / residual, 1e-4);
            Assert.InRange(residual, 0, 1.0001 * result.ResidualHistory.Min());
        });
    }

    [Fact]
    public void AnErrorBoundThatIsMetCountsAndOneOutOfReachStagnates()
    {
        var a = Cases.Flow(12);
        var options = TestDevices.Options("cpu") with { Tolerance = 1, ErrorBoundTolerance = 1e-40 };
        var hopeless = SparseSolver.Solve(a, a.RandomB(), options);
        Assert.Equal(SolveStatus.Stagnated, hopeless.Status);

        // So near the limit, the residual that the driver aims at is out of reach although the bound is not.
        Assert.All([1.5, 2, 3, 1e6], slack =>
        {
            double wanted = slack * hopeless.EnergyErrorBound!.Value;
            var result = SparseSolver.Solve(a, a.RandomB(), options with { ErrorBoundTolerance = wanted });
            Assert.Equal(result.EnergyErrorBound <= wanted, result.Converged);
            Assert.True(result.Converged || slack < 1e6);
        });
    }

    private static SolveResult AssertStagnatesSoon(SparseMatrix a, SolverOptions options)
    {
        int usual = SparseSolver.Solve(a, a.RandomB(), options).Iterations;
        var result = SparseSolver.Solve(a, a.RandomB(), options with { Tolerance = 1e-30 });
        result.AssertHonest(a, a.RandomB(), 1e-30);
        Assert.Equal(SolveStatus.Stagnated, result.Status);
        Assert.Contains("rounding", result.Message);
        Assert.InRange(result.RelativeResidual, 0, 1e-12);
        Assert.InRange(result.Iterations, 1, (8 * usual) + 10);
        return result;
    }
}
