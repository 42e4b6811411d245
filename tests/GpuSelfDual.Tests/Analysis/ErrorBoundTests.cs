using GpuSelfDual.Matrices;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace GpuSelfDual.Tests;

public class ErrorBoundTests
{
    public static TheoryData<string> Devices => TestDevices.All;

    [Theory]
    [MemberData(nameof(Devices))]
    public void TheTrueErrorNeverExceedsTheBound(string device)
    {
        var options = TestDevices.Options(device);
        Assert.All(Enumerable.Range(0, device == "cpu" ? 300 : 6), seed =>
        {
            // As is positive definite, negative definite and indefinite in turn.
            var (random, build) = (new Random(seed), Matrix<double>.Build);
            var (n, normal, isIndefinite) = (random.Next(2, 16), new Normal(random), seed % 3 == 2);
            var q = build.Random(n, n, normal).QR().Q;
            var skew = build.Random(n, n, normal) * (random.Next(4) == 0 ? 0 : Math.Pow(10, random.Next(-2, 4)));
            var eigenvalues = build.DenseDiagonal(n, n, i => (isIndefinite && i == 0 ? -1 : 1) * Math.Pow(10, 6 * random.NextDouble()));
            var s = q * eigenvalues * q.Transpose();
            var a = Dense.ToSparse(
                (seed % 3 == 1 ? -1 : 1) * Math.Pow(10, random.Next(-40, 40)) * (s + s.Transpose() + skew - skew.Transpose()));

            var b = a.Multiply(a.RandomB(seed));
            var error = Dense.Of(a.RandomB(seed + 1000)) * Math.Pow(10, -random.Next(6));
            double[] x = [.. Dense.Of(Dense.Solve(a, b)) + error];
            var verification = Verification.Of(a, b, x, options);
            Assert.Equal(1, verification.RelativeResidual / Honesty.Residual(a, b, x), 1e-9);
            if (isIndefinite)
            {
                Assert.Null(verification.EnergyErrorBound);
                Assert.Contains("not positive definite", verification.WhyNoBound);
                return;
            }

            var (r, symmetric) = (Dense.Of(b) - Dense.Of(a.Multiply(x)), Dense.Of(a.SymmetricPart()));
            Assert.InRange(Energy(a, [.. Dense.Of(a).Solve(r)]), 0, verification.EnergyErrorBound!.Value);
            Assert.Equal(1, verification.Functional!.Value / Math.Abs(r * symmetric.Solve(r) / 2), 1e-4);
        });
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void ASolveCanStopOnTheBoundAlone(string device)
    {
        var (a, solution) = (Cases.Flow(5).Scaled(-1), Dense.RandomVector(25, 3));
        var options = Cases.Options(device, SolverMethod.SelfDualCg)
            with
        { Inner = InnerSolver.Jacobi, Tolerance = 1, ErrorBoundTolerance = 1e-3 };
        var result = SparseSolver.Solve(a, a.Multiply(solution), options);
        Assert.True(result.Converged);
        Assert.InRange(result.EnergyErrorBound!.Value, Energy(a, [.. Dense.Of(result.X) - Dense.Of(solution)]), 1e-3);
        Assert.InRange(result.RelativeResidual, 1e-9, 1e-2);
    }

    [Fact]
    public void AnUnfinishedSolveOfALargeSystemIsBoundedByAnInnerIteration()
    {
        var (a, solution) = (Cases.Flow(150), Dense.RandomVector(150 * 150, 3));
        var options = TestDevices.Options("cpu") with { ComputeErrorBound = true, MaxIterations = 1, FactorizationBytes = 0 };
        var result = SparseSolver.Solve(a, a.Multiply(solution), options);
        double error = Energy(a, [.. Dense.Of(result.X) - Dense.Of(solution)]);
        Assert.Equal(SolveStatus.MaxIterations, result.Status);
        Assert.InRange(result.EnergyErrorBound!.Value, error, 1.2 * error);
    }

    [Fact]
    public void WithoutADefiniteSymmetricPartTheSolveSaysWhyThereIsNoBound()
    {
        var (a, options) = (Cases.Flow(6).Shift(1, -60), TestDevices.Options("cpu"));
        var result = SparseSolver.Solve(a, a.RandomB(), options with { ComputeErrorBound = true });
        result.AssertSolves(a, a.RandomB());
        Assert.Null(result.EnergyErrorBound);
        Assert.Contains("no error bound", Assert.Single(result.Notes));
        Assert.Equal(
            SolveStatus.NotPositiveDefinite, SparseSolver.Solve(a, a.RandomB(), options with { ErrorBoundTolerance = 1e-6 }).Status);
    }

    [Fact]
    public void AnExactSolutionHasABoundOfZero()
    {
        var verification =
            Verification.Of(Dense.ToSparse(new double[,] { { 2, 1 }, { -1, 3 } }), [4, 5], [1, 2], TestDevices.Options("cpu"));
        Assert.Equal((0, 0, null), (verification.RelativeResidual, verification.EnergyErrorBound, verification.WhyNoBound));
    }

    [Fact]
    public void ASingularSymmetricPartGivesNoBound() => Assert.All([Cases.Neumann(6, 0), Cases.Neumann(150, 0)], a =>
        Assert.Null(Verification.Of(a, Cases.Filled(a.RowCount, 1), a.RandomB(), TestDevices.Options("cpu")).EnergyErrorBound));

    private static double Energy(SparseMatrix a, double[] error) =>
        Math.Sqrt(Math.Abs(Dense.Of(error) * Dense.Of(a.SymmetricPart().Multiply(error))));
}
