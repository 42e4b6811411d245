using GpuSelfDual.Problems;

namespace GpuSelfDual.Tests;

public class BenchmarkProblemsTests
{
    public static MatrixTheoryData<string, int> Cases => new(BenchmarkProblems.Names, [1, 2, 6]);

    [Theory]
    [MemberData(nameof(Cases))]
    public void SystemsMatchTheirDenseDefinitions(string name, int size)
    {
        var g = new DenseOperators(size, name == "cube" ? 3 : 2);
        var a = name switch
        {
            "mild" => g.Laplacian + 10 * g.Backward(0),
            "strong" => g.Laplacian + 1e6 * g.Backward(0),
            "variable" => g.Example33,
            "cube" => g.Laplacian + 100 * g.Backward(0) + 50 * g.Backward(1) + 25 * g.Backward(2),
            "vortex" => g.Laplacian + g.Vortex(1e4),
            _ => g.Laplacian + g.Vortex(1e5) + 2e4 / g.H * g.Identity,
        };
        double[] u = [.. g.Smooth.Select((smooth, i) => smooth + 1e-3 * (i * i % 1009 / 1009.0 - 0.5))];

        DenseOperators.AssertSystem(a, u, BenchmarkProblems.Create(name, size));
    }

    [Fact]
    public void TheRoughPartKeepsItsPeriodWhereSquaresPass32Bits()
    {
        var system = BenchmarkProblems.Create("mild", 300);
        double[] rough = [.. system.Solution!.Zip(system.Grid.Sample(p => PaperExamples.SmoothSolution(p, 2)), (u, smooth) => u - smooth)];

        Dense.AssertClose(rough[..1009], rough[(80 * 1009)..(81 * 1009)], 1e-10);
    }

    [Fact]
    public void NamesAndDefaultSizesAreThoseOfTheSuite() => Assert.Equal(
        [("mild", 1023), ("strong", 1023), ("variable", 1023), ("cube", 100), ("vortex", 511), ("step", 1023)],
        BenchmarkProblems.Names.Select(name => (name, BenchmarkProblems.DefaultSize(name))));

    [Fact]
    public void AssemblyAllocatesLittleBeyondItsResult()
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        var system = BenchmarkProblems.Create("step", 255);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        long kept = 12L * system.Matrix.NonZeroCount + (4L + 8 + 8) * system.Grid.UnknownCount;
        Assert.InRange(allocated, kept, 1.02 * kept);
    }

    [Theory]
    [InlineData("gale", 5, "mild, strong, variable, cube, vortex, step")]
    [InlineData("mild", 0, "at least 1")]
    [InlineData("mild", 30_000, "4499880000 entries")]
    [InlineData("cube", 2000, "smaller size")]
    public void BadRequestsSayWhatToTry(string name, int size, string message) =>
        Assert.Contains(message, Assert.ThrowsAny<ArgumentException>(() => BenchmarkProblems.Create(name, size)).Message);
}
