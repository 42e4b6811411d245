using GpuSelfDual.Methods;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace GpuSelfDual.Tests;

/// <summary>Converged implies that the exact residual meets the tolerance, and x is finite, whatever the matrix.</summary>
public class RandomSystemTests
{
    private const int Kinds = 5;

    public static MatrixTheoryData<string, SolverMethod> Everything => TestDevices.With(Cases.Methods);

    [Theory]
    [MemberData(nameof(Everything))]
    public void EveryReportIsHonest(string device, SolverMethod method)
    {
        bool isFast = device == "cpu";

        // A Krylov method needs as many steps as there are unknowns, which a fixed-point iteration cannot match.
        bool isStationary = method != SolverMethod.Auto && MethodCatalog.FamilyOf(method) == MethodFamily.Stationary;
        var options = Cases.Options(device, method) with { MaxIterations = isFast ? 300 : isStationary ? 40 : 8 };
        int converged = 0, count = isFast ? 40 * Kinds : Kinds;
        Assert.All(Enumerable.Range(0, count), seed =>
        {
            var random = new Random(seed + (1000 * (int)method));
            var a = RandomMatrix(random, random.Next(2, isFast ? 25 : 5), seed % Kinds, Cases.NeedsSymmetry(method));
            var b = random.Next(2) == 0 ? a.RandomB(seed) : a.Multiply(a.RandomB(seed));
            double tolerance = seed % Kinds == 0 ? 1e-8 : Math.Pow(10, -random.Next(2, 17));
            var result = SparseSolver.Solve(a, b, options with { Tolerance = tolerance });
            result.AssertHonest(a, b, tolerance);
            converged += result.Converged ? 1 : 0;
        });

        // Never converging would be honest too.
        Assert.InRange(converged, count / Kinds, count);
    }

    [Fact]
    public void AutoSolvesEveryNonsingularKind() => Assert.All(Enumerable.Range(0, 200), seed =>
    {
        var random = new Random(seed);
        var a = RandomMatrix(random, random.Next(2, 40), seed % (Kinds - 1), isSymmetric: seed % 3 == 0);
        var b = a.Multiply(a.RandomB(seed));
        SparseSolver.Solve(a, b, TestDevices.Options("cpu")).AssertSolves(a, b);
    });

    private static SparseMatrix RandomMatrix(Random random, int n, int kind, bool isSymmetric)
    {
        var build = Matrix<double>.Build;
        var normal = new Normal(random);
        Matrix<double> Sparse() => build.Dense(n, n, (_, _) => random.Next(n) < 3 ? normal.Sample() : 0);
        Matrix<double> Decades(double count) => build.DenseDiagonal(n, n, _ => Math.Pow(10, count * (random.NextDouble() - 0.5)));
        Matrix<double> Dominant(Matrix<double> a) => a + build.DenseOfDiagonalVector(a.RowAbsoluteSums() + a.ColumnAbsoluteSums() + 0.1);
        Matrix<double> Around(Matrix<double> middle, Func<Matrix<double>> side)
        {
            var left = side();
            return left * middle * (isSymmetric ? left.Transpose() : side());
        }

        var skew = Sparse();
        var rotation = build.Random(n, n, normal).QR().Q;
        var a = kind switch
        {
            0 => Dominant(Sparse()),
            1 => Around(Dominant(Sparse()), () => Decades(12)),
            2 => Around(Decades(random.Next(18)), () => build.Random(n, n, normal).QR().Q),
            3 => Around(Decades(random.Next(14)), () => rotation) + skew - skew.Transpose(),
            _ => Sparse(),
        };
        return Dense.ToSparse(isSymmetric ? a + a.Transpose() : a);
    }
}
