using System.Globalization;
using System.Text.Json;
using GpuSelfDual.Problems;

namespace GpuSelfDual.Tests;

public sealed class SolveTests : ToolTest
{
    [Theory]
    [InlineData("cpu", "cpu")]
    [InlineData("emulator", "emulator")]
    [InlineData("cuda", "cuda")]
    [InlineData("cuda:0", "cuda")]
    public void JsonKeepsTheContract(string device, string reported)
    {
        SkipWithout(reported);
        const string Method = "--method sd-cgn --inner exact --tol 1e-12";
        var run = Run($"solve A.mtx --rhs b.mtx -o x.mtx {Method} --device {device} --threads 1 --json").Exits(0);
        Assert.Equal(("converged", "sd-cgn", reported), (run.Text("status"), run.Text("method"), run.Text("device")));
        Assert.InRange(run.Number("iterations"), 1, 6);
        Assert.InRange(run.Number("relativeResidual"), 0, 1e-12);
        Assert.True(run.Number("setupSeconds") > 0 && run.Number("solveSeconds") > 0);
        Assert.Equal("", run.Error);
        Dense.AssertClose(Dense.Solve(A, B), VectorFile.Read("x.mtx"), 1e-11);
    }

    [Fact]
    public void WithoutRhsTheSolutionIsOnesAndBothFormsSaySo()
    {
        Assert.Contains("b = A*1", Run("solve A.mtx -o x.npy --device cpu").Exits(0).Out);
        Dense.AssertClose([1, 1, 1, 1, 1], VectorFile.Read("x.npy"), 1e-7);
        var run = RunJson("solve A.mtx");
        Assert.Equal("ones", run.Text("rightHandSide"));
        Assert.Contains("b = A*1", run.List("notes")[0].GetString());
    }

    [Fact]
    public void HarwellBoeingRightHandSidesAreTakenOnlyWhenAsked()
    {
        File.Copy(SharedFiles.Find("matrices/systems/sherman4.rua"), "s.rua");
        Assert.Contains("--rhs s.rua", Run("solve s.rua -o x.mtx --device cpu").Exits(0).Out);
        Assert.All(VectorFile.Read("x.mtx"), value => Assert.Equal(1, value, 1e-4));
        RunJson("solve s.rua --rhs s.rua -o x.mtx").Exits(0);
        var file = MatrixFile.ReadSystem("s.rua");
        Assert.InRange(Dense.RelativeResidual(file.Matrix, file.RightHandSides[0], VectorFile.Read("x.mtx")), 0, 1.001e-8);
    }

    [Fact]
    public void TheBestXAndItsHistoryAreWrittenWithoutConvergence()
    {
        const string Method = "--method gmres --preconditioner none --max-iterations 7";
        var run = RunJson($"solve --problem mild --size 15 {Method} -o x.csv --history h.csv").Exits(1);
        var system = BenchmarkProblems.Create("mild", 15);
        double residual = Dense.RelativeResidual(system.Matrix, system.RightHandSide, VectorFile.Read("x.csv"));
        Assert.Equal(("max-iterations", 7), (run.Text("status"), run.Number("iterations")));
        Assert.Equal(residual, run.Number("relativeResidual"), 1e-12);
        Assert.InRange(residual, 1e-3, 0.9);
        Assert.Contains("iteration limit", run.Error);

        Assert.Equal("iteration,relativeResidual", File.ReadLines("h.csv").First());
        double[][] history = VectorFile.ReadColumns("h.csv");
        Assert.Equal([0, 1, 2, 3, 4, 5, 6, 7], history[0]);
        Assert.Equal(1, history[1][0]);
        Assert.Equal(residual, history[1][^1], 1e-9);
    }

    [Fact]
    public void EachColumnIsSolvedFromItsOwnGuess()
    {
        double[] second = [0, 1, 0, 0, -1];
        WriteColumns("two.mtx", B, second);
        WriteColumns("guess.mtx", new double[5], Dense.Solve(A, second));
        var run = RunJson("solve A.mtx --rhs two.mtx --guess guess.mtx --tol 1e-12 -o x.mtx").Exits(0);
        double[][] x = VectorFile.ReadColumns("x.mtx");
        Dense.AssertClose(Dense.Solve(A, B), x[0], 1e-11);
        Dense.AssertClose(Dense.Solve(A, second), x[1], 1e-11);
        Assert.Equal(
            [run.Number("iterations"), 0], run.List("columns").Select(column => column.GetProperty("iterations").GetDouble()));
    }

    [Fact]
    public void OneUnconvergedColumnDecidesTheStatus()
    {
        WriteColumns("two.mtx", new double[5], B);
        var run = RunJson("solve A.mtx --rhs two.mtx --max-iterations 0").Exits(1);
        Assert.Equal(("max-iterations", 1), (run.Text("status"), run.Number("relativeResidual")));
        Assert.Equal("converged", run.List("columns")[0].GetProperty("status").GetString());
    }

    [Fact]
    public void ASelfDualContenderNamesItsInnerSolverFirst() => Assert.Equal(
        ["multigrid none", "exact ilu", "jacobi multigrid"],
        RunJson("compare --problem mild --size 15 --methods sd-cgn+multigrid,sd-cgn+ilu,sd-cgn+jacobi+multigrid").Exits(0).List("results")
            .Select(result => $"{result.GetProperty("inner")} {result.GetProperty("preconditioner")}"));

    [Theory]
    [InlineData("--method sd-cgn --inner jacobi --iterated", true)]
    [InlineData("--method sd-cgn --inner jacobi", false)]
    [InlineData("--method sd-cgn --iterated false", false)]
    [InlineData("--method sd-cgn --preconditioner none", true)]
    [InlineData("--method sd-cgn", false)]
    public void IteratedIsChosenOnlyWhenLeftOpen(string flags, bool expected) =>
        Assert.Equal(
            expected, RunJson($"solve --problem mild --size 15 {flags}").Exits(0).Json.GetProperty("iterated").GetBoolean());

    [Fact]
    public void FlagsReachTheSolver()
    {
        var system = BenchmarkProblems.Create("variable", 12);
        void AssertSame(string flags, SolverOptions options)
        {
            var expected = SparseSolver.Solve(system.Matrix, system.RightHandSide, options with { Device = SolverDevice.Cpu });
            var run = RunJson($"solve --problem variable --size 12 -o x.mtx {flags}");
            Assert.Equal(expected.X, VectorFile.Read("x.mtx"));
            Assert.Equal(
                (expected.Iterations, expected.InnerIterations), (run.Number("iterations"), run.Number("innerIterations")));
            Assert.Equal(expected.EnergyErrorBound, run.Json.GetProperty("energyErrorBound").Deserialize<double?>());
        }

        AssertSame(
            "--method gmres --preconditioner jacobi --restart 4 --tol 1e-5 --error-bound --repeat 3",
            new()
            {
                Method = SolverMethod.Gmres,
                Preconditioner = Preconditioner.Jacobi,
                Restart = 4,
                Tolerance = 1e-5,
                ComputeErrorBound = true,
            });
        AssertSame(
            "--method sd-cgn --inner cg --inner-tol 1e-9 --inner-preconditioner none --tol 1 --error-bound-tol 1e-3",
            new()
            {
                Method = SolverMethod.SelfDualCg,
                Inner = InnerSolver.Cg,
                InnerTolerance = 1e-9,
                InnerPreconditioner = Preconditioner.None,
                Tolerance = 1,
                ErrorBoundTolerance = 1e-3,
            });
    }

    [Theory]
    [InlineData("--time-limit 0", "time-limit")]
    [InlineData("--method gmres --preconditioner lu --factorization-bytes 1K", "preconditioner-failed")]
    public void LimitsEndWithTheirStatus(string flags, string status) =>
        Assert.Equal(status, RunJson($"solve --problem mild --size 31 {flags}").Exits(1).Text("status"));

    [Fact]
    public void ReadFlagsResolveWhatTheirMessagesAskFor()
    {
        File.WriteAllText("commas.csv", "1,5\n2,5\n3,5\n4,5\n5,5\n");
        AssertFails(2, "solve A.mtx --rhs commas.csv", "--decimal-separator");
        RunJson("solve A.mtx --rhs commas.csv --decimal-separator , -o x.mtx").Exits(0);
        Dense.AssertClose(Dense.Solve(A, [1.5, 2.5, 3.5, 4.5, 5.5]), VectorFile.Read("x.mtx"), 1e-7);

        File.WriteAllText("labels.csv", "2024;7\nnorth;1\nsouth;-2\neast;3\nwest;0.5\nup;4\n");
        AssertFails(2, "solve A.mtx --rhs labels.csv", "--rhs-column");
        RunJson("solve A.mtx --rhs labels.csv --rhs-column 2 --header-lines 1 -o x.mtx").Exits(0);
        Dense.AssertClose(Dense.Solve(A, B), VectorFile.Read("x.mtx"), 1e-7);

        File.WriteAllText("empty.mtx", "%%MatrixMarket matrix coordinate real general\n50 50 1\n1 1 1\n");
        AssertFails(2, "solve empty.mtx --max-empty-rows 3", "raise --max-empty-rows");
        AssertFails(2, "solve A.mtx --max-bytes 10", "raise --max-bytes");
    }

    [Fact]
    public void NothingDependsOnTheLocale()
    {
        const string Command = "solve --problem mild --size 40 --tol 0.5e-7 --device cpu --history h.csv";
        (string, string) Untimed() => (
            string.Concat(Run(Command).Exits(0).Out.Split('\n').Where(line => !line.StartsWith("time", StringComparison.Ordinal))),
            File.ReadAllText("h.csv"));
        var (expected, original) = (Untimed(), CultureInfo.CurrentCulture);
        var odd = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (odd.NumberFormat.NumberDecimalSeparator, odd.NumberFormat.NumberGroupSeparator, odd.NumberFormat.NegativeSign) =
            (",", ".", "~");
        try
        {
            CultureInfo.CurrentCulture = odd;
            Assert.Equal(expected, Untimed());
        }
        finally
        {
            CultureInfo.CurrentCulture = original;
        }
    }
}
