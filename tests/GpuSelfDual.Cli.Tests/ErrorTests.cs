using System.Text.Json;

namespace GpuSelfDual.Tests;

public sealed class ErrorTests : ToolTest
{
    [Fact]
    public void AMissingFile()
    {
        AssertFails(2, "solve nowhere/A.mtx", "nowhere/A.mtx", "does not exist", "Check the path");
        AssertFails(2, "solve A.mtx --rhs b.mxt", "b.mxt", "Did you mean b.mtx?");
        AssertFails(2, "solve vortex", "--problem vortex");
        Assert.Equal(JsonValueKind.Null, RunJson("solve missing.mtx").Json.GetProperty("relativeResidual").ValueKind);
    }

    [Fact]
    public void MismatchedSizes()
    {
        WriteColumns("short.mtx", [1, 2, 3]);
        WriteColumns("two.mtx", B, B);
        AssertFails(2, "solve A.mtx --rhs short.mtx", "short.mtx", "3", "5");
        AssertFails(2, "solve two.mtx", "two.mtx", "square");
        AssertFails(2, "solve A.mtx --guess two.mtx", "--guess has 2 columns for 1 right-hand side", "--guess-column");
    }

    [Fact]
    public void NaNEntries()
    {
        WriteMatrix("nan.mtx", new[,] { { 1, 0 }, { double.NaN, 1 } });
        WriteColumns("nanb.mtx", [1, 2, 3, double.NaN, 5]);
        AssertFails(2, "solve nan.mtx", "nan.mtx:4", "NaN", "finite");
        AssertFails(2, "solve A.mtx --rhs nanb.mtx", "nanb.mtx:6", "NaN", "finite");
    }

    [Fact]
    public void AnIndefiniteSymmetricPart()
    {
        const string Command = "solve --problem example-3.4 --size 10 --method sd-cgn --inner exact";
        AssertFails(2, $"{Command} --device cpu", "not positive definite", "Try");
        Assert.Equal("not-positive-definite", RunJson(Command).Text("status"));
    }

    [Fact]
    public void CudaWithNoSuchGpu()
    {
        int gpus = SolverDevice.List().Count(
            info => info.IsAvailable && info.Device.ToString().StartsWith("cuda", StringComparison.Ordinal));
        if (gpus == 0)
        {
            AssertFails(3, "solve A.mtx --device cuda", "CUDA is unavailable", "Use the cpu device");
            AssertFails(3, "bench --device cuda", "CUDA is unavailable");
        }
        else
        {
            AssertFails(3, $"solve A.mtx --device cuda:{gpus}", $"There is no GPU cuda:{gpus}");
        }
    }

    [Theory]
    [InlineData("slove A.mtx", "Did you mean solve?")]
    [InlineData("solve A.mtx --metod gmres", "Did you mean --method?")]
    [InlineData("solve --tolerance=1e-3", "Did you mean --tol?")]
    [InlineData("solve A.mtx --method sdcgn", "Did you mean sd-cgn?")]
    [InlineData("solve A.mtx --inner multgrid", "Did you mean multigrid?")]
    [InlineData("solve A.mtx --device cdua", "Did you mean cuda?")]
    [InlineData("solve --problem votrex", "Did you mean vortex?")]
    [InlineData("compare A.mtx --methods gmres+ilo", "Did you mean ilu?")]
    [InlineData("solve A.mtx --tol 0,001", "The decimal separator is a point")]
    [InlineData("solve A.mtx --tol NaN", "--tol: 'NaN' is not a number")]
    [InlineData("solve A.mtx --repeat 0", "--repeat: '0' is not a whole number from 1")]
    [InlineData("solve A.mtx --max-bytes lots", "such as 1000000, 500M or 4G")]
    [InlineData("solve A.mtx --tol 1 --tol 2", "more than once")]
    [InlineData("solve A.mtx b.mtx", "'b.mtx' is one too many")]
    [InlineData("solve", "Name a matrix file")]
    [InlineData("solve A.mtx --problem mild", "Drop one")]
    [InlineData("solve A.mtx --size 3", "--problem")]
    [InlineData("solve --problem mild --wind 3", "mild has no --wind")]
    [InlineData("solve --problem cube --size 5000", "smaller size")]
    [InlineData("solve A.mtx --method cg", "symmetric matrix")]
    [InlineData("solve A.mtx --plot x.jpg", ".png or .svg")]
    [InlineData("solve A.mtx --weight shiftd", "Did you mean shifted?")]
    [InlineData("solve A.mtx --alpha 0.5", "Name one with --weight")]
    [InlineData("solve A.mtx --weight blend --alpha 0.5", "has no --alpha")]
    [InlineData("solve A.mtx --weight blend --weight-matrix A.mtx", "not both")]
    [InlineData("solve A.mtx --weight-matrix A.mtx", "not symmetric")]
    [InlineData("solve A.mtx --method sd-cgn --weight shifted --alpha 2 --beta 0", "positive definite")]
    [InlineData("paper 10", "The choices are 2, 3")]
    [InlineData("verify A.mtx", "--solution")]
    [InlineData("generate --problem mild", "-o A.mtx")]
    [InlineData("generate --problem mild -o A.npz", "Matrix Market")]
    public void BadUsage(string commandLine, string advice) => AssertFails(2, commandLine, advice);

    [Theory]
    [InlineData("-o")]
    [InlineData("--history")]
    [InlineData("--plot")]
    public void AnUnwritableOutputIsReportedBeforeAnythingIsRead(string flag) =>
        AssertFails(2, $"solve missing.mtx {flag} nowhere/x.png", "Cannot write nowhere/x.png");

    [Theory]
    [InlineData("solve A.mtx -o ./A.mtx", "the matrix")]
    [InlineData("solve A.mtx --rhs b.mtx --history b.mtx", "the right-hand side")]
    [InlineData("solve A.mtx --guess b.mtx -o b.mtx", "the initial guess")]
    [InlineData("solve A.mtx -o b.mtx --history b.mtx", "the file of --output")]
    [InlineData("solve --problem mild --splitting A.mtx -o A.mtx", "the splitting")]
    [InlineData("compare A.mtx --history A.mtx", "the matrix")]
    [InlineData("generate --problem mild --size 3 -o A.mtx --rhs A.mtx", "the file of --output")]
    public void AnOutputNeverReplacesAnInputOrAnotherOutput(string commandLine, string role)
    {
        string before = File.ReadAllText("A.mtx") + File.ReadAllText("b.mtx");
        AssertFails(2, commandLine, $"also {role}");
        Assert.Equal(before, File.ReadAllText("A.mtx") + File.ReadAllText("b.mtx"));
    }

    [Fact]
    public void LinksAndStandardOutputAreSeenThrough()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "It needs Unix paths.");
        File.CreateSymbolicLink("link.mtx", "A.mtx");
        AssertFails(2, "solve A.mtx -o link.mtx", "also the matrix");
        Assert.Contains("--json", RunJson("solve A.mtx -o /dev/stdout").Exits(2).Text("message"));
    }
}
