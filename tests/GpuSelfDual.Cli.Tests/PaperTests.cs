using System.Text.Json;
using MathNet.Numerics.LinearAlgebra;

namespace GpuSelfDual.Tests;

/// <summary>The paper's methods, weights, analysis and tables, as the tool offers them.</summary>
public sealed class PaperTests : ToolTest
{
    private static readonly Matrix<double> Whole = Dense.Of(A), Symmetric = (Whole + Whole.Transpose()) / 2;
    private static readonly Matrix<double> Identity = Matrix<double>.Build.DenseIdentity(5);

    [Theory]
    [InlineData("sd-cgn sd-minres sd-symmlq cgnr cgne bicg cgs qmr bicgstab gmres widlund rapoport simple sd-simple", false)]
    [InlineData("cg minres symmlq", true)]
    public void EveryMethodRunsUnderItsName(string names, bool isSymmetric)
    {
        var matrix = isSymmetric ? Symmetric : Whole;
        WriteMatrix("M.mtx", matrix.ToArray());
        foreach (string name in names.Split(' '))
        {
            Assert.Equal(name, RunJson($"solve M.mtx --rhs b.mtx --method {name} -o x.mtx").Exits(0).Text("method"));
            Dense.AssertClose(matrix.Solve(Dense.Of(B)).ToArray(), VectorFile.Read("x.mtx"), 1e-7);
        }
    }

    [Theory]
    [InlineData("exact")]
    [InlineData("cg")]
    [InlineData("minres")]
    [InlineData("symmlq")]
    [InlineData("jacobi")]
    [InlineData("line")]
    [InlineData("multigrid")]
    public void EveryInnerSolverRunsUnderItsName(string name) =>
        Assert.Equal(name, RunJson($"solve A.mtx --method sd-minres --inner {name}").Exits(0).Text("inner"));

    [Fact]
    public void EachWeightIsTheMatrixThatItsFlagsName()
    {
        var (diagonal, least) =
            (Matrix<double>.Build.DenseOfDiagonalArray([1, 2, 3, 4, 5]), Symmetric.Evd().EigenValues.Min(z => z.Real));
        WriteMatrix("D.mtx", diagonal.ToArray());
        AssertFirstStep("--inner exact", Symmetric.Inverse());
        AssertFirstStep("--weight resolvent --alpha 0.25", ((0.25 * Symmetric) + (0.75 * Identity)).Inverse());
        AssertFirstStep("--weight blend --beta 0.9", (0.9 * Symmetric.Inverse()) + (0.1 * Identity));
        AssertFirstStep(
            "--weight resolvent-plus-identity --alpha 0.5 --beta -0.1", (0.5 * (Symmetric + Identity)).Inverse() - (0.1 * Identity));
        AssertFirstStep(
            "--weight shifted --alpha 0.5 --beta 0.2", (Symmetric - (0.5 * least * Identity)).Inverse() + (0.2 * Identity));
        AssertFirstStep("--weight-matrix D.mtx", diagonal);
        AssertFirstStep("--symmetric-approximation D.mtx", diagonal.Inverse());
    }

    [Fact]
    public void ASplittingWithNoRemainderSolvesAtOnce()
    {
        Assert.Equal(
            1, RunJson("solve A.mtx --rhs b.mtx --method gmres --splitting A.mtx -o x.mtx").Exits(0).Number("iterations"));
        Dense.AssertClose(Dense.Solve(A, B), VectorFile.Read("x.mtx"), 1e-12);
    }

    [Fact]
    public void AnalyzeEstimatesTheDenseSpectraAndRecommendsFlagsThatSolve()
    {
        var run = RunJson("analyze A.mtx").Exits(0);
        double Estimate(string field) => run.Json.GetProperty("estimates").GetProperty(field).GetDouble();
        var (skew, eigenvalues) = (Whole - Symmetric, Symmetric.Evd().EigenValues.Select(z => z.Real).ToArray());
        Assert.Equal("positive-definite", run.Text("definiteness"));
        Assert.Equal(eigenvalues.Min(), Estimate("smallestEigenvalue"), 1e-6);
        Assert.Equal(eigenvalues.Max(), Estimate("largestEigenvalue"), 1e-6);
        Assert.Equal(skew.L2Norm(), Estimate("skewNorm"), 1e-6);
        Assert.Equal(Symmetric.Solve(skew).Evd().EigenValues.Max(z => z.Magnitude), Estimate("spectralRadius"), 1e-6);
        Assert.Equal((Whole.Transpose() * Symmetric.Solve(Whole)).ConditionNumber(), Estimate("selfDualCondition"), 1e-6);

        // A skew matrix of odd size is singular, which makes κ₂ infinite.
        Assert.Equal(JsonValueKind.Null, run.Json.GetProperty("estimates").GetProperty("kappa2").ValueKind);
        RunJson($"solve A.mtx {run.Json.GetProperty("recommendation").GetProperty("flags")}").Exits(0);
    }

    [Fact]
    public void AnalyzeLabelsItsEstimates()
    {
        string text = Run("analyze --problem example-3.4 --size 10 --device cpu").Exits(0).Out;
        Assert.All(["a 10 x 10 grid", "indefinite by the estimates", "Lanczos estimate"], phrase => Assert.Contains(phrase, text));
        Assert.Equal("time-limit", RunJson("analyze --problem mild --size 31 --time-limit 0").Exits(1).Text("status"));
    }

    [Fact]
    public void PaperPrintsWhatSolveCounts()
    {
        var table = Assert.Single(RunJson("paper 2").Exits(0).List("tables"));
        var counts =
            table.GetProperty("rows").EnumerateArray().SelectMany(row => row.GetProperty("counts").EnumerateArray()).ToArray();
        string text = Run("paper 2 --device cpu").Exits(0).Out;
        Assert.All(counts, count => Assert.Contains($"{count.GetProperty("recomputed")} [{count.GetProperty("printed")}]", text));

        var alone = RunJson("solve --problem example-3.1 --size 64 --epsilon 1e-2 --method sd-cgn --inner exact --tol 1e-6");
        Assert.Equal(22, alone.Number("iterations"));
        Assert.Equal(("22", 22), (counts[0].GetProperty("printed").GetString(), counts[0].GetProperty("iterations").GetInt32()));
    }

    // From x = 0, CG on AᵀMAx = AᵀMb takes one exact line search along g = AᵀMb.
    private static void AssertFirstStep(string flags, Matrix<double> weight)
    {
        var g = Whole.Transpose() * weight * Dense.Of(B);
        var expected = g * g / (Whole * g * (weight * Whole * g)) * g;
        RunJson($"solve A.mtx --rhs b.mtx --method sd-cgn --max-iterations 1 -o x.mtx {flags}").Exits(1);
        Dense.AssertClose(expected.ToArray(), VectorFile.Read("x.mtx"), 1e-6);
    }
}
