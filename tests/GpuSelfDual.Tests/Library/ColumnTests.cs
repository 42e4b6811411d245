namespace GpuSelfDual.Tests;

public class ColumnTests
{
    private static readonly SolverOptions Cpu = TestDevices.Options("cpu");

    public static TheoryData<string> Kinds => ["transport", "renumbered", "symmetric", "short step"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void ColumnsOfAMeshShareTheirIterationsAndEachGetsItsOwnX(string kind)
    {
        var a = kind switch
        {
            "transport" => Meshes.Transport(151, 0.01),
            "renumbered" => Meshes.Transport(151, 0.01).Renumbered(),
            "symmetric" => Meshes.Transport(151, 1, speed: 0),
            _ => Meshes.Transport(151, 0.001, mass: 30),
        };

        // Columns of very different sizes, one of them zero, in a whole bundle and a partial one.
        double[][] expected = [.. Enumerable.Range(0, 8).Select(k => a.RandomB(k).Scaled(k == 3 ? 0 : Math.Pow(1e5, k - 4)))];
        using var solver = new SparseSolver(a, Cpu with { Tolerance = 1e-10, FactorizationBytes = 1 });
        var results = solver.SolveColumns([.. expected.Select(x => a.Multiply(x))]);

        Assert.All(results, result => Assert.True(result.Converged, result.ToString()));
        Assert.Equal(expected[3], results[3].X);
        foreach (int k in (int[])[1, 2, 4, 5, 6, 7])
        {
            Dense.AssertClose(expected[k], results[k].X, 1e-6);
            Assert.InRange(Dense.RelativeResidual(a, a.Multiply(expected[k]), results[k].X), 0, 1e-10);
            Assert.Contains("shared their iterations", Assert.Single(results[k].Notes));
            Assert.InRange(Assert.Single(results[k].Attempts).Iterations, 1, (1.3 * results[0].Iterations) + 2);
        }
    }

    [Fact]
    public void ColumnsReportTheRouteThatTheyShared()
    {
        var a = Meshes.Transport(151, 0.01);
        using var solver = new SparseSolver(a, Cpu);
        var results = solver.SolveColumns([.. Enumerable.Range(0, 25).Select(k => a.Multiply(a.RandomB(k)))]);

        Assert.NotEqual(Preconditioner.Lu, results[0].Outcome.Preconditioner);
        Assert.All(results, result => Assert.Equal(results[0].Outcome.Preconditioner, result.Outcome.Preconditioner));
    }

    [Fact]
    public void AColumnStartsFromItsGuess()
    {
        var a = Meshes.Transport(151, 0.01);
        double[][] expected = [.. Enumerable.Range(0, 4).Select(k => a.RandomB(k))];
        using var solver = new SparseSolver(a, Cpu);
        var results = solver.SolveColumns(
            [.. expected.Select(x => a.Multiply(x))],
            [new double[a.RowCount], expected[1], expected[2].Scaled(1.001), expected[3].Scaled(1.001)]);
        Assert.Equal(0, results[1].Iterations);
        Assert.InRange(results[2].Iterations, 1, results[0].Iterations - 1);
        Dense.AssertClose(expected[3], results[3].X, 1e-4);
    }

    [Theory]
    [MemberData(nameof(TestDevices.All), MemberType = typeof(TestDevices))]
    public void OtherSystemsTakeTheirColumnsInTurn(string device)
    {
        var a = Cases.Flow(6);
        double[][] sides = [.. Enumerable.Range(0, 3).Select(k => a.RandomB(k))];
        using var solver = new SparseSolver(a, TestDevices.Options(device));
        Assert.All(solver.SolveColumns(sides), (result, k) => Dense.AssertClose(Dense.Solve(a, sides[k]), result.X, 1e-6));
        Assert.Empty(solver.SolveColumns([]));
        Assert.Throws<ArgumentException>("b", () => solver.SolveColumns([sides[0], [1]]));
        Assert.Throws<ArgumentException>("initialGuesses", () => solver.SolveColumns(sides, [sides[0]]));
    }
}
