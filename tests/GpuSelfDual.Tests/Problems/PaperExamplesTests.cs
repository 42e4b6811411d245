using GpuSelfDual.Problems;

namespace GpuSelfDual.Tests;

public class PaperExamplesTests
{
    [Fact]
    public void Example22HasThePrintedMatrices()
    {
        Assert.Equal(new[,] { { 1, -1 }, { 1, -0.75 } }, Dense.Of(PaperExamples.Example22First(0.25)).ToArray());
        Assert.Equal(new[,] { { 1, -0.75 }, { 1, -1 } }, Dense.Of(PaperExamples.Example22Second(0.25)).ToArray());
    }

    [Theory]
    [InlineData(1e-2)]
    [InlineData(1e-16)]
    [InlineData(0)]
    public void Example31MatchesItsDenseDefinition(double epsilon)
    {
        var g = new DenseOperators(20, 1);
        var a = epsilon * g.Laplacian + g.Backward(0);

        DenseOperators.AssertSystem(a, g.Sample(c => c[0] * Math.Sin(Math.PI * c[0])), PaperExamples.Example31(20, epsilon));
        DenseOperators.AssertSystem(
            a, g.Sample(c => c[0] * (1 - c[0]) / Math.Cos(c[0])), PaperExamples.Example31(20, epsilon, Example31Solution.Secant));
    }

    [Theory]
    [InlineData(100)]
    [InlineData(1e16)]
    public void Example32MatchesItsDenseDefinition(double a)
    {
        var g = new DenseOperators(7, 2);

        DenseOperators.AssertSystem(g.Laplacian + a * g.Backward(0), g.Smooth, PaperExamples.Example32(7, a));
        DenseOperators.AssertSystem(g.Laplacian + a * g.Centred(0), g.Smooth, PaperExamples.Example32(7, a, ConvectionScheme.Centred));
    }

    [Fact]
    public void TheRandomSolutionFollowsItsSeed()
    {
        var g = new DenseOperators(7, 2);
        double[] u = PaperExamples.Example32(7, 100, randomSeed: 1).Solution!;

        DenseOperators.AssertSystem(g.Laplacian + 10 * g.Backward(0), u, PaperExamples.Example32(7, 10, randomSeed: 1));
        Assert.NotEqual(u, PaperExamples.Example32(7, 100, randomSeed: 2).Solution);
        Assert.All(u, value => Assert.InRange(value, 0, 1));
    }

    [Fact]
    public void Examples33And34MatchTheirDenseDefinitions()
    {
        var g = new DenseOperators(9, 2);

        DenseOperators.AssertSystem(g.Example33, g.Smooth, PaperExamples.Example33(9));
        DenseOperators.AssertSystem(g.Example33 - 200 * g.Identity, g.Smooth, PaperExamples.Example34(9));
    }

    [Fact]
    public void BadParametersAreNamed()
    {
        Assert.Throws<ArgumentOutOfRangeException>("epsilon", () => PaperExamples.Example22First(double.NaN));
        Assert.Throws<ArgumentOutOfRangeException>("epsilon", () => PaperExamples.Example31(8, -1));
        Assert.Throws<ArgumentOutOfRangeException>("solution", () => PaperExamples.Example31(8, 1, (Example31Solution)2));
        Assert.Throws<ArgumentOutOfRangeException>("a", () => PaperExamples.Example32(8, double.PositiveInfinity));
        Assert.Contains("right-hand side overflows", Assert.Throws<ArgumentException>(() => PaperExamples.Example32(31, 5e306)).Message);
    }
}
