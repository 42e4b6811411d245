using GpuSelfDual.Matrices;

namespace GpuSelfDual.Tests;

public class TimeStepTests
{
    private const int Side = 30, Hot = (15 * Side) + 15;
    private const double Fourier = 1e-5;

    private static readonly SparseMatrix Step = FieldMatrices.ClosedBox(Side).Shift(Fourier, 1);

    public static TheoryData<string> Devices => TestDevices.All;

    [Fact]
    public void AGuessThatComesBackUnchangedIsRemarkedOn()
    {
        using var solver = new SparseSolver(Step, TestDevices.Options("cpu"));
        var x = Start();
        var report = solver.Solve(Start(), x, x);

        Assert.Equal(Start(), x);
        Assert.Contains("ResidualReduction", Assert.Single(report.Notes));
        Assert.Empty(solver.Solve(Start()).Notes);
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void AReductionLetsASmallHotSpotCool(string device)
    {
        int steps = device == "cpu" ? 200 : 2;
        using var solver = new SparseSolver(Step, TestDevices.Options(device) with { ResidualReduction = 1e-4 });
        var x = Start();
        for (int step = 0; step < steps; step++)
        {
            Assert.True(solver.Solve(x, x, x).Converged);
        }

        // To first order, the spot loses heat through four faces.
        Assert.Equal(1, (301 - x[Hot]) / (4 * Fourier * steps), 0.01);
    }

    [Fact]
    public void AReductionBelowRoundingConvergesAtOnce()
    {
        using var solver = new SparseSolver(Step, TestDevices.Options("cpu") with { ResidualReduction = 1e-10 });
        var steady = Cases.Filled(Side * Side, 300.1);
        var report = solver.Solve(steady, steady, steady);

        Assert.Equal((SolveStatus.Converged, 0), (report.Status, report.Iterations));
        Assert.True(solver.Solve(Start(), steady, Start()).Converged);
    }

    private static double[] Start() => FieldMatrices.Vector(Side * Side, i => i == Hot ? 301 : 300);
}
