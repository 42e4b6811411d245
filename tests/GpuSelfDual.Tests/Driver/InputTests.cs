namespace GpuSelfDual.Tests;

/// <summary>Awkward sizes, guesses and buffers.</summary>
public class InputTests
{
    public static TheoryData<string> Devices => TestDevices.All;

    public static TheoryData<string, SolverMethod> Spread => Cases.Spread;

    [Theory]
    [MemberData(nameof(Spread))]
    public void OneUnknownIsSolved(string device, SolverMethod method)
    {
        var options = Cases.Options(device, method);
        Assert.All([4.0, -4], entry =>
        {
            var a = Dense.ToSparse(new[,] { { entry } });
            SparseSolver.Solve(a, [3], options).AssertSolves(a, [3]);
        });
    }

    [Theory]
    [MemberData(nameof(Spread))]
    public void NoUnknownsGiveAnEmptyX(string device, SolverMethod method)
    {
        var a = SparseMatrix.FromTriplets(0, 0, [], [], []);
        var result = SparseSolver.Solve(a, [], Cases.Options(device, method));

        Assert.Equal((SolveStatus.Converged, 0, 0), (result.Status, result.Iterations, result.X.Length));
        Assert.True(Verification.Of(a, [], []).Meets(0));
        Assert.Throws<ArgumentException>(() => SparseMatrix.FromTriplets(0, 0, [0], [0], [1]));
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void UnsortedIndicesDuplicatesAndStoredZerosAreSolved(string device)
    {
        var a = SparseMatrix.FromCsr(3, 3, [0, 4, 6, 8], [2, 0, 1, 0, 1, 0, 2, 1], [1, 3, 0, 1, 5, -1, 2, 0]);
        Dense.AssertClose([1, 2, 3], SparseSolver.Solve(a, [7, 9, 6], TestDevices.Options(device)).X, 1e-7);
    }

    [Theory]
    [MemberData(nameof(Spread))]
    public void AnExactGuessComesBackUntouched(string device, SolverMethod method)
    {
        var a = Cases.Flow(3, method).Scaled(-1e100);
        var (guess, x) = (a.RandomB(), new double[9]);
        using var solver = new SparseSolver(a, Cases.Options(device, method));
        var report = solver.Solve(a.Multiply(guess), x, guess);
        Assert.Equal((SolveStatus.Converged, 0), (report.Status, report.Iterations));
        Assert.Equal(guess, x);
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void AGoodGuessSavesIterationsAndAWildOneCostsNone(string device)
    {
        var a = Cases.Flow(6);
        var (b, x) = (a.RandomB(), new double[36]);
        using var solver = new SparseSolver(a, Cases.Options(device, SolverMethod.SelfDualCg));
        var cold = solver.Solve(b);
        var warm = solver.Solve(b, x, cold.X.Scaled(1 + 1e-6));
        warm.AssertSolves(a, b, x);
        Assert.InRange(warm.Iterations, 1, cold.Iterations - 1);
        Assert.Equal(cold.Iterations, solver.Solve(b, x, Cases.Filled(36, 1e308)).Iterations);
        Assert.Equal(cold.X, x);
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void XMayHoldGarbageOrShareMemoryWithTheInputs(string device)
    {
        var a = Cases.Flow(4);
        double[] b = a.RandomB(), garbage = Cases.Filled(16, double.NaN), shared = [.. b], shifted = [.. b, 0], guess = [.. b];
        using var solver = new SparseSolver(a, TestDevices.Options(device));
        solver.Solve(b, garbage).AssertSolves(a, b, garbage);
        solver.Solve(shared, shared, shared).AssertSolves(a, b, shared);
        solver.Solve(shifted.AsSpan(0, 16), shifted.AsSpan(1)).AssertSolves(a, b, shifted[1..]);
        solver.Solve(b, guess, guess).AssertSolves(a, b, guess);
        Assert.Equal(a.RandomB(), b);
    }

    [Fact]
    public void BadVectorsAreRefusedByNameAndXIsLeftAlone()
    {
        using var solver = new SparseSolver(Cases.Flow(2));
        double[] good = [1, 2, 3, 4], x = [.. good];
        Assert.Throws<ArgumentException>("b", () => solver.Solve([1, 2], x));
        Assert.Throws<ArgumentException>("b", () => solver.Solve([1, 2, double.NaN, 4], x));
        Assert.Throws<ArgumentException>("x", () => solver.Solve(good, new double[5]));
        Assert.Throws<ArgumentException>("initialGuess", () => solver.Solve(good, x, [1]));
        Assert.Throws<ArgumentException>("initialGuess", () => solver.Solve(good, x, [1, double.PositiveInfinity, 3, 4]));
        Assert.Equal(good, x);
        Assert.True(solver.Solve(good).Converged);
    }

    [Fact]
    public void BadMatricesAndOptionsAreRefusedAtOnce()
    {
        Assert.Throws<ArgumentException>("matrix", () => new SparseSolver(Dense.ToSparse(new double[,] { { 1, 2 } })));
        Assert.Throws<ArgumentNullException>("matrix", () => new SparseSolver((SparseMatrix)null!));
        Assert.Throws<ArgumentException>(() => new SparseSolver(Cases.Flow(2), new SolverOptions { Tolerance = double.NaN }));
    }
}
