using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Problems;

namespace GpuSelfDual.Tests;

public class ReproducibilityTests
{
    [Theory]
    [InlineData("mild", 150, false)]
    [InlineData("strong", 150, false)]
    [InlineData("cube", 30, false)]
    [InlineData("step", 150, false)]
    [InlineData("variable", 150, true)]
    public void TheCpuGivesTheSameBitsForAnyThreadCount(string problem, int size, bool renumbered)
    {
        var a = BenchmarkProblems.Create(problem, size).Matrix;
        a = renumbered ? a.Renumbered() : a;
        double[] Solve(int threads) => a.AssertSolves(new SolverOptions { Device = SolverDevice.Cpu, Threads = threads }).X;

        var alone = Solve(1);
        Assert.Equal(alone, Solve(2));
        Assert.Equal(alone, Solve(7));
    }

    [Fact]
    public void WorkersRunEachChunkOnceAndSurviveAFailure()
    {
        using var workers = new WorkerTeam(5);
        var counts = new int[64];
        for (int round = 0; round < 2000; round++)
        {
            workers.For(1 + (round % 64), chunk => Interlocked.Increment(ref counts[chunk]));
            if (round % 500 == 0)
            {
                Assert.Throws<DivideByZeroException>(() => workers.For(9, chunk => _ = 1 / (chunk - 8)));
            }
        }

        Assert.Equal(Enumerable.Range(0, 64).Select(chunk => Enumerable.Range(0, 2000).Count(round => round % 64 >= chunk)), counts);
    }
}
