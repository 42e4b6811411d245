using GpuSelfDual.Matrices;
using GpuSelfDual.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace GpuSelfDual.Tests;

public class MatrixAnalysisTests
{
    public static TheoryData<string> Devices => TestDevices.All;

    [Theory]
    [MemberData(nameof(Devices))]
    public void EstimatesMatchDenseEigenvalues(string device)
    {
        var matrix = PaperExamples.Example33(device == "cpu" ? 12 : 4).Matrix.Shift(1, device == "cpu" ? 0 : 500);
        var (a, s, skew) = (Dense.Of(matrix), Dense.Of(matrix.SymmetricPart()), Dense.Of(matrix.SkewPart()));
        double[] eigenvalues = Eigenvalues(s), dual = Eigenvalues(a.Transpose() * s.Solve(a)), squares = Eigenvalues(-skew * skew);
        var (low, high) = (eigenvalues[0], eigenvalues[^1]);
        var analysis = MatrixAnalysis.Of(matrix, TestDevices.Options(device));

        Assert.Equal((Definiteness.PositiveDefinite, device), (analysis.Definiteness, analysis.Device));
        AssertClose(low, analysis.SmallestEigenvalue, 1e-10);
        AssertClose(high, analysis.LargestEigenvalue, 1e-10);
        AssertClose(Math.Sqrt(squares[^1]), analysis.SkewNorm);
        AssertClose(s.Solve(skew).Evd().EigenValues.Max(value => value.Magnitude), analysis.SpectralRadius);
        AssertClose(dual[^1] / dual[0], analysis.SelfDualCondition);
        AssertClose((high / low) + (squares[^1] / low / low), analysis.Kappa1);
        AssertClose((high / low * squares[^1] / squares[0]) + (high * high / squares[0]), analysis.Kappa2);
        Assert.InRange(analysis.SelfDualCondition!.Value, 1, Math.Min(analysis.Kappa1!.Value, analysis.Kappa2!.Value));
        Assert.Empty(analysis.Notes);
    }

    [Theory]
    [InlineData(1, 0, Definiteness.PositiveDefinite)]
    [InlineData(1e-200, 0, Definiteness.PositiveDefinite)]
    [InlineData(-1e200, 0, Definiteness.NegativeDefinite)]
    [InlineData(1, -60, Definiteness.Indefinite)]
    [InlineData(-1, -60, Definiteness.Indefinite)]
    public void SignsAndScalesAreTheUsersOwn(double scale, double shift, Definiteness expected)
    {
        var a = Cases.Flow(7).Shift(1, shift);
        double[] eigenvalues = [.. Eigenvalues(Dense.Of(a.SymmetricPart())).Scaled(scale).Order()];
        var analysis = Analyze(a.Scaled(scale));
        Assert.Equal(expected, analysis.Definiteness);
        AssertClose(eigenvalues[0], analysis.SmallestEigenvalue);
        AssertClose(eigenvalues[^1], analysis.LargestEigenvalue);
        AssertClose(Math.Abs(scale) * Dense.Of(a.SkewPart()).L2Norm(), analysis.SkewNorm);

        // Aa is singular, since the size is odd.
        bool isDefinite = expected != Definiteness.Indefinite;
        Assert.Equal(isDefinite ? double.PositiveInfinity : null, analysis.Kappa2);
        Assert.Equal((isDefinite, isDefinite), (analysis.SpectralRadius is not null, analysis.Notes.Count == 0));
    }

    [Fact]
    public void SingularSymmetricPartsAreSemidefinite() => Assert.All(
        [Cases.Neumann(12, 0), Cases.Neumann(12, 0).Scaled(-1), Cases.Flow(4).SkewPart(), Dense.ToSparse(new double[1, 1])],
        a => Assert.Equal(Definiteness.Semidefinite, Analyze(a).Definiteness));

    [Fact]
    public void ATinyEigenvalueOfABadlyScaledMatrixIsFound()
    {
        var analysis = Analyze(MatrixAlgebra.FromDiagonal([1e-20, 1, 2, 3e10]));
        Assert.Equal(Definiteness.PositiveDefinite, analysis.Definiteness);
        AssertClose(1e-20, analysis.SmallestEigenvalue);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-100)]
    public void ALargeGridMatchesItsKnownSpectrum(double shift)
    {
        const int Side = 150;
        const double Wind = 8, H = 1.0 / (Side + 1);
        var analysis = Analyze(Cases.Flow(Side, wind: Wind).Shift(1, shift));
        AssertClose(shift + (4 * (1 - Math.Cos(Math.PI * H)) / H / H), analysis.SmallestEigenvalue, 0.01);
        AssertClose(shift + (4 * (1 + Math.Cos(Math.PI * H)) / H / H), analysis.LargestEigenvalue, 0.01);
        AssertClose(Wind * Math.Cos(Math.PI * H) / H, analysis.SkewNorm, 0.01);
        if (shift == 0)
        {
            // The limits as h → 0, from the slowest mode of the differential operators.
            AssertClose(Wind / (2 * Math.Sqrt(2) * Math.PI), analysis.SpectralRadius, 0.01);
            Assert.InRange(
                analysis.SelfDualCondition!.Value,
                0.4 * analysis.LargestEigenvalue / analysis.SmallestEigenvalue, analysis.Kappa1!.Value);
            Assert.Null(analysis.Kappa2);
            Assert.Contains(analysis.Notes, note => note.Contains("kappa2"));
        }
    }

    [Theory]
    [InlineData("mild")]
    [InlineData("step")]
    public void TheStructureIsDescribedAndTheRecommendationIsWhatASolveDoes(string problem)
    {
        var system = BenchmarkProblems.Create(problem, 12);
        var analysis = Analyze(system.Matrix);
        Assert.Equal(
            (144, (5 * 144) - 48, 12, 5), (analysis.Size, analysis.NonZeroCount, analysis.Bandwidth, analysis.DiagonalCount));
        Assert.Equal([12, 12], analysis.GridSides);
        Assert.Equal((false, true), (analysis.IsSymmetric, analysis.IsSymmetricPartDominant));
        Assert.All([TestDevices.Options("cpu"), analysis.RecommendedOptions with { Device = SolverDevice.Cpu }], options =>
            Assert.Equal(
                analysis.Recommendation, SparseSolver.Solve(system.Matrix, system.RightHandSide, options).Attempts[0].ToString()));
    }

    [Fact]
    public void ItCanBeStopped()
    {
        var (a, options) = (Cases.Flow(6), TestDevices.Options("cpu"));
        Assert.Throws<OperationCanceledException>(() => MatrixAnalysis.Of(a, options, new CancellationToken(canceled: true)));
        Assert.Throws<TimeoutException>(() => MatrixAnalysis.Of(a, options with { TimeLimit = TimeSpan.Zero }));
    }

    [Fact]
    public void AFactorizationBudgetCostsOnlyTheEstimatesThatNeedOne()
    {
        var analysis = MatrixAnalysis.Of(Cases.Flow(8), TestDevices.Options("cpu") with { FactorizationBytes = 0 });
        Assert.Equal((null, null, null), (analysis.SpectralRadius, analysis.SelfDualCondition, analysis.Kappa2));
        Assert.NotNull(analysis.Kappa1);
        Assert.Contains(analysis.Notes, note => note.Contains("budget"));
    }

    private static MatrixAnalysis Analyze(SparseMatrix a) => MatrixAnalysis.Of(a, TestDevices.Options("cpu"));

    private static double[] Eigenvalues(Matrix<double> s) =>
        [.. ((s + s.Transpose()) / 2).Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real).Order()];

    private static void AssertClose(double expected, double? actual, double tolerance = 1e-6) =>
        Assert.Equal(1, actual!.Value / expected, tolerance);
}
