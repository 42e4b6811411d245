using System.Collections.Concurrent;
using GpuSelfDual.Problems;
using GpuSelfDual.Problems.Paper;

namespace GpuSelfDual.Tests;

/// <summary>Holds the tables to counts that SciPy gives for the same systems, stopping on the true residual.</summary>
public class PaperTablesTests
{
    private static readonly ConcurrentDictionary<string, PaperTable> Tables = [];

    public static TheoryData<string> Devices => TestDevices.All;

    [Theory]
    [MemberData(nameof(Devices))]
    public void Tables2And3AreReproduced(string device)
    {
        var options = Cases.Options(device, SolverMethod.SelfDualCg) with { Inner = InnerSolver.Exact, Tolerance = 1e-6 };
        int slack = device == "cpu" ? 0 : 1;
        double[] epsilons = [1e-2, 1e-3, 1e-4, 1e-6, 1e-10, 1e-16];
        (int Size, Example31Solution Solution, int[] Counts)[] tables =
            [(64, Example31Solution.Sine, [22, 8, 5, 4, 3, 2]), (128, Example31Solution.Secant, [37, 11, 6, 4, 3, 2])];
        Assert.All(tables, table => Assert.All(epsilons.Zip(table.Counts), entry =>
        {
            var system = PaperExamples.Example31(table.Size, entry.First, table.Solution);
            var result = SparseSolver.Solve(system.Matrix, system.RightHandSide, options);
            result.AssertSolves(system.Matrix, system.RightHandSide, 1e-6);
            Assert.InRange(result.Iterations, entry.Second - slack, entry.Second + slack);
        }));
    }

    [Theory]
    [InlineData("4", "a = 100, N = 961, smooth", 55)]
    [InlineData("4", "a = 1000, N = 961, smooth", 35)]
    [InlineData("4", "a = 1e6, N = 961, smooth", 6)]
    [InlineData("4", "a = 1e16, N = 961, smooth", 2)]
    [InlineData("5", "a = 1, N = 961, smooth", 83)]
    [InlineData("5", "a = 10, N = 961, smooth", 70)]
    [InlineData("5", "a = 100, N = 961, smooth", 38)]
    [InlineData("5", "a = 1000, N = 961, smooth", 113)]
    [InlineData("6", "0", 276)]
    [InlineData("6", "-0.5", 257)]
    [InlineData("6", "-0.9", 239)]
    [InlineData("6", "-0.99", 236)]
    [InlineData("6", "-0.9999", 303)]
    [InlineData("6", "1", 321)]
    [InlineData("6", "10", 542)]
    [InlineData("6", "100", 1331)]
    [InlineData("7", "0.5", 269)]
    [InlineData("7", "0.9", 262)]
    [InlineData("7", "0.99", 281)]
    [InlineData("7", "0.9999", 316)]
    [InlineData("7", "0.99999999", 424)]
    [InlineData("8", "10", 1049, 892)]
    [InlineData("8", "2.5", 646, 553)]
    [InlineData("8", "1.1", 520, 440)]
    [InlineData("8", "1.01", 511, 442)]
    [InlineData("8", "1.00001", 644, 550)]
    [InlineData("text", "Example 3.3, alpha = 0.99, beta = -0.99 / lmax", 242)]
    [InlineData("text", "Example 3.3, iterated form", 30)]
    public void CountsMatchTheReference(string table, string label, params int[] expected) =>
        Assert.All(expected.Zip(Table(table).Rows.Single(row => row.Label == label).Counts), pair =>
            Assert.Equal(pair.First, pair.Second.Iterations!.Value, Math.Max(2, 0.05 * pair.First)));

    [Theory]
    [InlineData("6")]
    [InlineData("7")]
    [InlineData("8")]
    public void AutomaticParametersComeWithinATenthOfTheBestInTheSweep(string name)
    {
        var rows = Table(name).Rows;
        Assert.Equal("automatic", rows[^1].Label);
        Assert.All(rows[^1].Counts.Index(), automatic =>
            Assert.InRange(
                automatic.Item.Iterations!.Value,
                1, 1.1 * rows.SkipLast(1).Min(row => row.Counts[automatic.Index].Iterations)!.Value));
    }

    [Fact]
    public void TheSingleIterationIsShownToBeFalse()
    {
        var table = Table("text");
        Assert.Equal("1", table.Rows[^1].Counts[0].Printed);
        Assert.InRange(table.Rows[^1].Counts[0].Iterations!.Value, 500, 5000);
        Assert.Matches(@"symmetrized residual is 7\.\de-7, but the true one is 1\.48", table.Notes[0]);
    }

    [Theory]
    [InlineData("2")]
    [InlineData("3")]
    public void TheMethodsPreconditionedByAsComeNearThePrintedCounts(string name) =>
        Assert.All(Table(name).Rows.Where(row => row.Label.StartsWith('P') || row.Label == "CGNE").SelectMany(row => row.Counts), count =>
            Assert.Equal(
                1, count.Iterations!.Value / double.Parse(count.Printed, System.Globalization.CultureInfo.InvariantCulture), 0.2));

    [Fact]
    public void EveryTableIsCompleteAndNoOtherExists()
    {
        Assert.Equal([11, 11, 13, 16, 25, 11, 10, 9, 9], PaperTables.Names.Select(name => Table(name).Rows.Count));
        Assert.All(
            PaperTables.Names.Select(Table),
            table => Assert.All(table.Rows, row => Assert.Equal(table.Columns.Count - 1, row.Counts.Count)));
        Assert.Contains("text", Assert.Throws<ArgumentException>(() => PaperTables.Compute("1")).Message);
        Assert.Throws<OperationCanceledException>(
            () => PaperTables.Compute("2", TestDevices.Options("cpu"), new CancellationToken(canceled: true)));
    }

    private static PaperTable Table(string name) => Tables.GetOrAdd(name, _ => PaperTables.Compute(name, TestDevices.Options("cpu")));
}
