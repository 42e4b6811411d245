using System.Diagnostics;
using GpuSelfDual.Problems;

namespace GpuSelfDual.Tests;

/// <summary>What only a real process shows: signals, pipes and running out of memory.</summary>
public sealed class ProcessTests : ToolTest
{
    public ProcessTests() => Assert.SkipWhen(OperatingSystem.IsWindows(), "These need Unix signals and pipes.");

    [Fact]
    public async Task ASignalStopsTheSolveAndKeepsTheBestX()
    {
        // Restarting at every step converges too slowly to finish, and the pipe tells when the tool has got to its last input.
        var system = BenchmarkProblems.Create("mild", 255);
        double[] guess = [.. system.Solution!.Select(value => 0.75 * value)];
        WriteColumns("guess.mtx", guess);
        using var tool = Start("solve --problem mild --size 255 --method gmres --restart 1 --preconditioner none --tol 0 "
            + "--max-iterations 1e9 --device cpu --threads 1 --guess - -o x.npy --json");
        await tool.StandardInput.WriteAsync(await File.ReadAllTextAsync("guess.mtx"));
        tool.StandardInput.Close();
        await Task.Delay(TimeSpan.FromSeconds(2));

        // A shell starts background jobs with SIGINT ignored. The tool takes both signals alike.
        using var kill = Process.Start("sh", ["-c", $"kill -TERM {tool.Id}"]);
        var run = (await Finish(tool)).Exits(1);
        double residual = Dense.RelativeResidual(system.Matrix, system.RightHandSide, VectorFile.Read("x.npy"));
        Assert.Equal("cancelled", run.Text("status"));
        Assert.Equal(residual, run.Number("relativeResidual"), 1e-10);
        Assert.InRange(residual, 0, 0.2501);
    }

    [Fact]
    public async Task DataOnStandardOutputMovesTheReportAside()
    {
        using var tool = Start("solve - --rhs b.mtx -o - --device cpu");
        await tool.StandardInput.WriteAsync(await File.ReadAllTextAsync("A.mtx"));
        tool.StandardInput.Close();
        var run = (await Finish(tool)).Exits(0);
        await File.WriteAllTextAsync("x.mtx", run.Out);
        Dense.AssertClose(Dense.Solve(A, B), VectorFile.Read("x.mtx"), 1e-7);
        Assert.Contains("converged", run.Error);
        Assert.DoesNotContain('\e', run.Error);
    }

    [Fact]
    public async Task RunningOutOfMemoryGetsAMessage()
    {
        using var tool = Start("solve --problem mild --size 4000 --device cpu --json", heapLimit: "4000000");
        var run = (await Finish(tool)).Exits(3);
        Assert.Equal("out-of-memory", run.Text("status"));
        Assert.Matches(@"\Agpuselfdual: The machine ran out of memory[^\n]+\n\z", run.Error);
    }

    private static Process Start(string commandLine, string? heapLimit = null)
    {
        string host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        var start = new ProcessStartInfo(host, [typeof(Tool).Assembly.Location, .. commandLine.Split(' ')])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["DOTNET_GCHeapHardLimit"] = heapLimit;
        return Process.Start(start)!;
    }

    private static async Task<Outcome> Finish(Process tool)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        using var end = patience.Token.Register(tool.Kill);
        string[] streams = await Task.WhenAll(tool.StandardOutput.ReadToEndAsync(), tool.StandardError.ReadToEndAsync());
        await tool.WaitForExitAsync();
        return new Outcome(tool.ExitCode, streams[0], streams[1]);
    }
}
