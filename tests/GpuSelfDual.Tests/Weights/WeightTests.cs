using System.Globalization;
using System.Text.RegularExpressions;
using GpuSelfDual.Matrices;
using GpuSelfDual.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace GpuSelfDual.Tests;

public partial class WeightTests
{
    private static readonly SparseMatrix Definite = Cases.Flow(5, wind: 9).Scaled(0.02), Indefinite = Definite.Shift(1, -0.6);

    public static TheoryData<string> Devices => TestDevices.All;

    private static Weight[] Automatic => [Weight.Resolvent(), Weight.Blend(), Weight.ResolventPlusIdentity(), Weight.Shifted()];

    [Theory]
    [MemberData(nameof(Devices))]
    public void EachWeightIsItsFormula(string device)
    {
        var approximation = Definite.SymmetricPart().Map((i, j, value) => Math.Abs(i - j) <= 1 ? value : 0);
        foreach (var given in device == "cpu" ? [null, approximation] : new SparseMatrix?[] { approximation })
        {
            var s = Dense.Of(given ?? Definite.SymmetricPart());
            var identity = Matrix<double>.Build.DenseIdentity(s.RowCount);
            (Weight Weight, Matrix<double> M)[] weights =
            [
                (Weight.Resolvent(0), identity),
                (Weight.Resolvent(0.4), ((0.4 * s) + (0.6 * identity)).Inverse()),
                (Weight.Blend(1.1), (1.1 * s.Inverse()) - (0.1 * identity)),
                (Weight.ResolventPlusIdentity(1.2, -0.05), ((1.2 * s) - (0.2 * identity)).Inverse() - (0.05 * identity)),
                (Weight.Shifted(0.9, 0.3), (s - (0.9 * Eigenvalues(s)[0] * identity)).Inverse() + (0.3 * identity)),
            ];
            var options = Options(device) with { SymmetricApproximation = given, Iterated = false };
            Assert.All(weights, pair => AssertWeighs(Definite, options with { Weight = pair.Weight }, pair.M));
            AssertWeighs(Definite, options, s.Inverse());
        }
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void YourOwnWeightIsAppliedAsItIs(string device)
    {
        var m = Definite.SymmetricPart().Map((_, _, value) => Math.Abs(value));
        foreach (var weight in new[] { Weight.Custom(m.Scaled(1e-200)), Weight.Custom(LinearOperator.Create(m.RowCount, m.Multiply)) })
        {
            AssertWeighs(Definite, Options(device) with { Weight = weight }, Dense.Of(m));
        }
    }

    [Fact]
    public void ANegativeDiagonalGivesTheWeightOfMinusA() => AssertWeighs(
        Definite.Scaled(-1), Options() with { Weight = Weight.Resolvent(0.5) },
        Dense.Of(Definite.SymmetricPart().Shift(0.5, 0.5)).Inverse());

    [Fact]
    public void ParametersAreRefusedJustOutsideTheRangeThatTheMessageGives()
    {
        double[] definite = Eigenvalues(Dense.Of(Definite.SymmetricPart()));
        double[] indefinite = Eigenvalues(Dense.Of(Indefinite.SymmetricPart()));
        (SparseMatrix A, Func<double, Weight> Make, double Limit, int Outward)[] ranges =
        [
            (Definite, alpha => Weight.Resolvent(alpha), 1 / (1 - definite[0]), 1),
            (Indefinite, alpha => Weight.ResolventPlusIdentity(alpha, 0), 1 / (1 - indefinite[0]), 1),
            (Definite, beta => Weight.Blend(beta), definite[^1] / (definite[^1] - 1), 1),
            (Indefinite, beta => Weight.Blend(beta), 1 / (1 - indefinite.Min(value => 1 / value)), 1),
            (Definite, alpha => Weight.Shifted(alpha, 0), 1, 1),
            (Indefinite, alpha => Weight.Shifted(alpha, 0), 1, -1),
            (Definite, beta => Weight.Shifted(0.5, beta), -1 / (definite[^1] - (0.5 * definite[0])), -1),
            (Definite, beta => Weight.ResolventPlusIdentity(0.5, beta), -2 / (definite[^1] + 1), -1),
        ];
        Assert.All(ranges, range =>
        {
            MethodTests.AssertMatchesDense(range.A, Options() with { Weight = range.Make(range.Limit - (1e-4 * range.Outward)) });
            var outside = Options() with { Weight = range.Make(range.Limit + (1e-4 * range.Outward)) };
            string message = Assert.Throws<ArgumentException>(() => SparseSolver.Solve(range.A, range.A.RandomB(), outside)).Message;
            Assert.Equal(range.Limit, double.Parse(Limit().Match(message).Groups[1].Value, CultureInfo.InvariantCulture), 1e-7);
            MethodTests.AssertMatchesDense(range.A, outside with { Method = SolverMethod.SelfDualMinres });
        });
    }

    [Fact]
    public void WhatNoMatrixAllowsIsRefusedAtOnce()
    {
        Assert.Contains("at least 0", Assert.Throws<ArgumentOutOfRangeException>(() => Weight.Resolvent(-1)).Message);
        Assert.Contains("finite", Assert.Throws<ArgumentOutOfRangeException>(() => Weight.Shifted(0.5, double.NaN)).Message);

        static string Refusal(SolverOptions options) =>
            Assert.Throws<ArgumentException>(() => new SparseSolver(Definite, options)).Message;
        Assert.Contains("not symmetric", Refusal(Options() with { Weight = Weight.Custom(Definite) }));
        Assert.Contains("not symmetric", Refusal(Options() with { SymmetricApproximation = Definite }));
        Assert.Contains("4 by 4", Refusal(Options() with { SymmetricApproximation = Cases.Flow(2, wind: 0) }));
        Assert.Contains("take a weight", Refusal(Options() with { Weight = Weight.Blend(), Method = SolverMethod.Gmres }));
        Assert.Contains(
            "no inner solver", Refusal(Options() with { Weight = Weight.Custom(Definite.SymmetricPart()), Inner = InnerSolver.Cg }));
    }

    [Fact]
    public void AutomaticParametersSolveAtAnyScaleWithAnyInnerSolver()
    {
        var cases = from a in new[] { Definite, Indefinite }
                    from scale in new[] { 1, -1e18, 1e-18 }
                    from weight in Automatic
                    from inner in new[] { InnerSolver.Auto, InnerSolver.Minres, InnerSolver.Line }
                    select (A: a.Scaled(scale), Options: Options() with { Weight = weight, Inner = inner });
        Assert.All(cases, each => MethodTests.AssertMatchesDense(each.A, each.Options));
    }

    [Fact]
    public void ASingularSymmetricPartNeedsAResolvent()
    {
        var a = Cases.Flow(4).SkewPart();
        MethodTests.AssertMatchesDense(a, Options() with { Weight = Weight.Resolvent() });
        var shifted = Options() with { Weight = Weight.Shifted() };
        Assert.Contains("resolvent", Assert.Throws<ArgumentException>(() => SparseSolver.Solve(a, a.RandomB(), shifted)).Message);
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void EverySolveNamesTheAutomaticParameters(string device)
    {
        using var solver = new SparseSolver(Indefinite, Options(device) with { Weight = Weight.Shifted(), MaxIterations = 3 });
        SolveReport Solve() => solver.Solve(Indefinite.RandomB(), new double[solver.Size]);
        var (first, second) = (Solve(), Solve());
        Assert.Equal(Assert.Single(first.Notes), Assert.Single(second.Notes));

        double[] named = [.. Parameter().Matches(first.Notes[0]).Select(
            match => double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture))];
        var again = SparseSolver.Solve(
            Indefinite,
            Indefinite.RandomB(), Options(device) with { Weight = Weight.Shifted(named[0], named[1]), MaxIterations = 3 });
        Assert.Equal(first.ResidualHistory[3], again.ResidualHistory[3], 1e-3);
        Assert.Empty(again.Notes);
    }

    [Fact]
    public void AutomaticParametersDoNotSpoilAConvectiveSystem()
    {
        var a = PaperExamples.Example32(15, 1e6).Matrix;
        int Count(Weight weight) => MethodTests.AssertMatchesDense(a, Options() with { Weight = weight }).Iterations;
        int plain = Count(Weight.Resolvent(1));
        Assert.InRange(Count(Weight.Shifted(0.8, 0)), 2 * plain, int.MaxValue);
        Assert.All(Automatic, weight => Assert.Equal(plain, Count(weight)));
    }

    [GeneratedRegex(@"(?:alpha|beta) [<>] ([-+.\dE]+\d|\d)")]
    private static partial Regex Limit();

    [GeneratedRegex(@"= ([-+.\dE]+)")]
    private static partial Regex Parameter();

    private static SolverOptions Options(string device = "cpu") => Cases.Options(device, SolverMethod.SelfDualCg);

    private static double[] Eigenvalues(Matrix<double> s) =>
        [.. s.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real).Order()];

    // The first step of CG depends on every entry of M.
    private static void AssertWeighs(SparseMatrix matrix, SolverOptions options, Matrix<double> m)
    {
        var (a, b) = (Dense.Of(matrix), Dense.Of(matrix.RandomB()));
        var s = a.Transpose() * m * b;
        var q = a * s;
        double expected = (b - (s * s / (q * m * q) * q)).L2Norm() / b.L2Norm();
        var result = options.Device == SolverDevice.Cpu
            ? MethodTests.AssertMatchesDense(matrix, options)
            : SparseSolver.Solve(matrix, matrix.RandomB(), options with { MaxIterations = 1 });
        Assert.Equal(expected, result.ResidualHistory[1], 1e-5);
    }
}
