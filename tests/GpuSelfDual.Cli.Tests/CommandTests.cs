using System.Text.Json;
using GpuSelfDual.Cli.Input;
using GpuSelfDual.Problems;

namespace GpuSelfDual.Tests;

public sealed class CommandTests : ToolTest
{
    public static TheoryData<string> Problems => [.. ProblemFlags.All];

    [Theory]
    [MemberData(nameof(Problems))]
    public void GenerateWritesTheSystemThatSolveAssembles(string name)
    {
        string problem = $"--problem {name} {(name.StartsWith("example-2", StringComparison.Ordinal) ? "" : "--size 5")}";
        Run($"generate {problem} -o P.mtx.gz --rhs p.csv --solution u.npy").Exits(0);
        double[] exact = VectorFile.Read("u.npy");
        Dense.AssertClose(exact, Dense.Solve(MatrixFile.Read("P.mtx.gz"), VectorFile.Read("p.csv")), 1e-10);
        RunJson($"solve {problem} --tol 1e-12 -o x.mtx").Exits(0);
        Dense.AssertClose(exact, VectorFile.Read("x.mtx"), 1e-7);
    }

    [Fact]
    public void ProblemFlagsShapeThePapersExamples()
    {
        // With h = 1/4, the second row of −Δu + a ∂u/∂x is 16 (−1, 4, −1) + 2a (−1, 0, 1).
        Run("generate --problem example-3.2 --size 3 --wind -5 --scheme centred --seed 7 -o P.mtx --solution u.mtx").Exits(0);
        var plane = MatrixFile.Read("P.mtx");
        Assert.Equal((-6, 64, -26), (plane[1, 0], plane[1, 1], plane[1, 2]));
        Assert.Equal(PaperExamples.Example32(3, 0, randomSeed: 7).Solution, VectorFile.Read("u.mtx"));

        Run("generate --problem example-3.1 --size 1 --epsilon 0.5 --profile secant -o P.mtx --solution u.mtx").Exits(0);
        Assert.Equal((6, 0.25 / Math.Cos(0.5)), (MatrixFile.Read("P.mtx")[0, 0], VectorFile.Read("u.mtx")[0]));
    }

    [Fact]
    public void CompareGivesWhatEachSolveWould()
    {
        const string System = "--problem mild --size 15 --tol 1e-6 --max-iterations 40";
        const string Methods = "sd-cgn+line+iterated,gmres+ilu,bicgstab+exact,gmres+none,cg";
        var run = RunJson($"compare {System} --methods {Methods} --history h.csv").Exits(0);
        string[] flags =
            ["sd-cgn --inner line --iterated", "gmres --preconditioner ilu", "bicgstab --inner exact", "gmres --preconditioner none", "cg"];
        foreach (var (result, method) in run.List("results").Zip(flags))
        {
            var alone = RunJson($"solve {System} --method {method}").Json;
            Assert.All(["status", "iterations", "relativeResidual"], field =>
                Assert.Equal($"{alone.GetProperty(field)}", $"{result.GetProperty(field)}"));
        }

        Assert.Equal(flags.Length, run.List("results").Length);
        Assert.Equal("iteration,sd-cgn+line+iterated,gmres+ilu,bicgstab+exact,gmres+none", File.ReadLines("h.csv").First());
        Assert.Equal(42, File.ReadLines("h.csv").Count());
    }

    [Fact]
    public void CompareTabulatesAndFailsOnlyIfNothingConverges()
    {
        Assert.Matches(@"\nbicgstab +converged +\d+", Run("compare A.mtx --device cpu").Exits(0).Out);
        Assert.Matches(@"\ngmres +max-iterations +0 ", Run("compare A.mtx --device cpu --max-iterations 0").Exits(1).Out);
    }

    [Fact]
    public void VerifyBoundsTheTrueError()
    {
        var error = Dense.Of([1e-3, 0, -2e-3, 5e-4, 0]);
        double[] x = (Dense.Of(Dense.Solve(A, B)) + error).ToArray();
        WriteColumns("x.mtx", x);
        var run = RunJson("verify A.mtx --rhs b.mtx --solution x.mtx").Exits(0);
        var (symmetric, r) = ((Dense.Of(A) + Dense.Of(A).Transpose()) / 2, Dense.Of(A) * error);
        double bound = Math.Sqrt(r * symmetric.Solve(r));
        Assert.Equal(Dense.RelativeResidual(A, B, x), run.Number("relativeResidual"), 1e-14);
        Assert.InRange(run.Number("energyErrorBound"), Math.Sqrt(error * (symmetric * error)), 1.1 * bound);
        Assert.Contains(
            "above the tolerance", Run("verify A.mtx --rhs b.mtx --solution x.mtx --tol 1e-8 --device cpu").Exits(1).Error);
    }

    [Fact]
    public void VerifySaysWhyThereIsNoBound()
    {
        WriteColumns("x.mtx", [1, 2]);
        var run = RunJson("verify --problem example-2.2a --solution x.mtx").Exits(0);
        Assert.Equal(JsonValueKind.Null, run.Json.GetProperty("energyErrorBound").ValueKind);
        Assert.Contains("definite", run.Text("reason"));
    }

    [Fact]
    public void DevicesListsEachWithItsState()
    {
        var (run, text) = (Run("devices --json").Exits(0), Run("devices").Exits(0).Out);
        Assert.Equal(
            SolverDevice.List().Select(info => ((string?)info.Device.ToString(), info.IsAvailable)),
            run.List("devices")
                .Select(device => (device.GetProperty("name").GetString(), device.GetProperty("available").GetBoolean())));
        Assert.All(SolverDevice.List(), info => Assert.Contains(info.Description, text));
        Assert.StartsWith(Run("solve --problem step --size 450 --max-iterations 0 --json").Text("device"), run.Text("auto"));
    }

    [Theory]
    [InlineData("solve A.mtx -o out.mtx")]
    [InlineData("generate --problem mild --size 9 -o out.mtx")]
    [InlineData("compare --problem mild --size 9 --history out.mtx")]
    public void AnInterruptionBeforeTheWorkLeavesOutputsAlone(string commandLine)
    {
        File.WriteAllText("out.mtx", "kept");
        Assert.Equal("cancelled", Run($"{commandLine} --json", new CancellationToken(canceled: true)).Exits(1).Text("status"));
        Assert.Equal("kept", File.ReadAllText("out.mtx"));
    }
}
