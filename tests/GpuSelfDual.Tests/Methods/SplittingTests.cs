using GpuSelfDual.Matrices;

namespace GpuSelfDual.Tests;

/// <summary>The simple iterations, and the general splitting A = B + C.</summary>
public class SplittingTests
{
    public static TheoryData<string> Devices => TestDevices.All;

    [Theory]
    [InlineData(SolverMethod.SimpleIteration, 1)]
    [InlineData(SolverMethod.SelfDualSimpleIteration, 2)]
    public void TheSimpleIterationsConvergeAtTheirRates(SolverMethod method, int power)
    {
        var a = Cases.Flow(8, wind: 7);
        var history = MethodTests.AssertMatchesDense(a, Cases.Options("cpu", method)).ResidualHistory;
        Assert.Equal(Math.Pow(Radius(a), power), Math.Sqrt(history[^1] / history[^3]), 1e-3);
    }

    [Theory]
    [InlineData(SolverMethod.SimpleIteration, 1.02)]
    [InlineData(SolverMethod.SimpleIteration, 50)]
    [InlineData(SolverMethod.SelfDualSimpleIteration, 1.02)]
    public void DivergenceIsDetected(SolverMethod method, double radius)
    {
        var a = Cases.Flow(8, wind: radius / Radius(Cases.Flow(8, wind: 1)));
        var result = SparseSolver.Solve(a, a.RandomB(), Cases.Options("cpu", method));
        result.AssertHonest(a, a.RandomB());
        Assert.Equal(SolveStatus.Diverged, result.Status);
        Assert.InRange(result.Iterations, 1, 1500);
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void ANonSymmetricSplittingSolves(string device)
    {
        var a = Cases.Flow(device == "cpu" ? 12 : 3, wind: 8);
        SparseMatrix[] parts = [a.Map((i, j, value) => j <= i ? value : 0), a.Map((i, j, value) => Math.Abs(i - j) <= 1 ? value : 0)];
        SolverMethod[] methods = device == "cpu"
            ? [SolverMethod.Auto, SolverMethod.Gmres, SolverMethod.Qmr, SolverMethod.SimpleIteration]
            : [SolverMethod.BiCg];
        foreach (var options in from b in parts from method in methods select Cases.Options(device, method) with { Splitting = b })
        {
            MethodTests.AssertMatchesDense(a, options);
            MethodTests.AssertMatchesDense(a, options with { Iterated = false });
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheSplittingIsThePapersTransformation(bool iterated)
    {
        var matrix = Cases.Flow(5, wind: 8).Scaled(-1);
        var (a, rhs) = (Dense.Of(matrix), Dense.Of(matrix.RandomB()));
        var (b, c) = (a.LowerTriangle(), a.StrictlyUpperTriangle());
        var options = Cases.Options("cpu", SolverMethod.Gmres) with { Splitting = Dense.ToSparse(b), Iterated = iterated };

        // The first step of GMRES leaves the part of the right-hand side that is orthogonal to the image.
        var direction = (b - c) * b.Solve(rhs);
        var image = (a * (iterated ? b.Solve(direction) : direction)).Normalize(2);
        double expected = (rhs - (image * rhs * image)).L2Norm() / rhs.L2Norm();
        Assert.Equal(expected, SparseSolver.Solve(matrix, matrix.RandomB(), options).ResidualHistory[1], 1e-12);
    }

    [Fact]
    public void ABadSplittingIsExplained()
    {
        var (a, options) = (Cases.Flow(3), TestDevices.Options("cpu"));
        string Refusal(SolverOptions bad) => Assert.Throws<ArgumentException>(() => new SparseSolver(a, bad)).Message;
        Assert.Contains("not symmetric", Refusal(options with { Splitting = a, Method = SolverMethod.SelfDualCg }));
        Assert.Contains("4 by 4", Refusal(options with { Splitting = Cases.Flow(2) }));
        Assert.Contains("Drop", Refusal(options with { Splitting = a, Preconditioner = Preconditioner.Ilu }));

        var result = SparseSolver.Solve(a, a.RandomB(), options with { Splitting = a.Map((i, j, value) => j < i ? value : 0) });
        Assert.Equal(SolveStatus.Singular, result.Status);
        Assert.Contains("splitting", result.Message);
    }

    private static double Radius(SparseMatrix a) =>
        Dense.Of(a.SymmetricPart()).Solve(Dense.Of(a.SkewPart())).Evd().EigenValues.Max(value => value.Magnitude);
}
