using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Preconditioners.Direct;
using GpuSelfDual.Preconditioners.Direct.Frontal;
using GpuSelfDual.Problems;
using GpuSelfDual.Vocabulary;

namespace GpuSelfDual.Tests;

public class MultifrontalTests
{
    public static TheoryData<string> Kinds =>
        ["scattered", "hollow", "saddle", "indefinite grid", "large grid", "large arrow", "large forest"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void LuRecoversAKnownXForAAndItsTranspose(string kind)
    {
        var a = Make(kind);
        using var device = TestDevices.Open("cpu");
        var (inverse, x) = (DirectSolvers.Lu(device.Root, a, long.MaxValue), Smooth(a.RowCount));
        Dense.AssertClose(x, inverse.Times(device.Root, a.Multiply(x)), 1e-7);
        Dense.AssertClose(x, inverse.Transposed().Times(device.Root, a.Transpose().Multiply(x)), 1e-7);
    }

    [Theory]
    [InlineData("cpu", 0.7, "32 bits", 3)]
    [InlineData("cpu", 0.4, "16 bits", 8)]
    [InlineData("cuda", 0.4, "16 bits", 8)]
    public void AutoRoundsFactorsThatWouldExceedTheirBudget(string name, double share, string bits, int most)
    {
        // Nothing but LU solves so indefinite a matrix.
        var a = new ConvectionDiffusion { WindX = _ => 10, Reaction = _ => -5000 }.Assemble(new Grid(150, 150)).Matrix;
        using var device = TestDevices.Open("cpu");
        double entries = Multifrontal.Factor(device.Root, a, Pivoting.General, new(long.MaxValue), new())!.Size.Entries;
        var options = TestDevices.Options(name) with { FactorizationBytes = (long)(share * sizeof(double) * entries), Tolerance = 1e-10 };
        using var solver = new SparseSolver(a, options);
        double[] x = Smooth(a.RowCount);

        Assert.All((SolveResult[])[solver.Solve(a.Multiply(x)), solver.SolveTransposed(a.Transpose().Multiply(x))], result =>
        {
            Dense.AssertClose(x, result.X, 1e-6);
            Assert.InRange(result.Iterations, 1, most);
            Assert.Contains(result.Notes, note => note.Contains(bits));
        });
        Assert.Contains("budget", SparseSolver.Solve(a, x, options with { Preconditioner = Preconditioner.Lu }).Message);
    }

    [Theory]
    [InlineData(1, 40, 1)]
    [InlineData(40, 40, 1)]
    [InlineData(12, 12, 12)]
    public void TheFirstCutOfAGridLiesAcrossIt(int nx, int ny, int nz)
    {
        using var workers = new WorkerTeam(1);
        var cut = FirstCut.Of(workers, GridMatrices.Wind(GridMatrices.GridOf(ny, nx, nz), 1));

        Assert.Equal((nx * ny * nz, nx + ny + nz - 3), (cut.Vertices, cut.Depth));
        Assert.InRange(cut.Width, 0.7 * nx * nz, nx * nz);
    }

    [Theory]
    [InlineData(9)]
    [InlineData(61)]
    [InlineData(150)]
    public void LdlTakesAnIndefiniteMatrixThatCholeskyRefuses(int side)
    {
        var a = Helmholtz(side).SymmetricPart();
        using var device = TestDevices.Open("cpu");
        double[] x = Smooth(a.RowCount);
        Dense.AssertClose(x, DirectSolvers.Ldl(device.Root, a, long.MaxValue, new())!.Times(device.Root, a.Multiply(x)), 1e-7);
        var refusal = Assert.Throws<SetupException>(() => DirectSolvers.Cholesky(device.Root, a, long.MaxValue));
        Assert.Equal(SolveStatus.NotPositiveDefinite, refusal.Status);
    }

    [Fact]
    public void ColumnCountsAreThoseOfADenseElimination()
    {
        var a = Make("scattered");
        using var workers = new WorkerTeam(1);
        var tree = new EliminationTree(workers, AssemblyTree.GraphOf(workers, a, a.Transpose()), [.. Enumerable.Range(0, a.RowCount)]);
        var columns = Array.ConvertAll(tree.Order, i => Enumerable.Range(0, a.RowCount)
            .Where(k => k > tree.Places[i] && (a[i, tree.Order[k]] != 0 || a[tree.Order[k], i] != 0)).ToHashSet());
        foreach (var (k, column) in columns.Index())
        {
            Assert.Equal((column.Count + 1, column.DefaultIfEmpty(-1).Min()), (tree.Counts[k], tree.Parents[k]));
            column.ToList().ForEach(i => columns[i].UnionWith(column.Where(j => j > i)));
        }
    }

    [Fact]
    public void TheMatchingHasTheLargestProductOfAllPermutations()
    {
        const int Size = 6;
        var random = new Random(5);
        using var workers = new WorkerTeam(1);
        double Best(SparseMatrix a, int row, int used) => row == Size
            ? 1
            : Enumerable.Range(0, Size).Max(j => ((used >> j) & 1) != 0 ? 0 : Math.Abs(a[row, j]) * Best(a, row + 1, used | (1 << j)));
        for (int trial = 0; trial < 40; trial++)
        {
            int[] cells = [.. Enumerable.Range(0, Size * Size).Where(_ => random.Next(5) < 2)];
            var a = SparseMatrix.FromTriplets(
                Size, Size, [.. cells.Select(c => c / Size)], [.. cells.Select(c => c % Size)],
                [.. cells.Select(_ => random.NextDouble())]);
            if (Best(a, 0, 0) == 0)
            {
                Assert.Equal(SolveStatus.Singular, Assert.Throws<SetupException>(() => Matching.Of(workers, a)).Status);
                continue;
            }

            double product = Matching.Of(workers, a).RowOfColumn.Select((i, j) => a[i, j]).Aggregate((p, q) => p * q);
            Assert.Equal(Best(a, 0, 0), product, 1e-14);
        }
    }

    [Fact]
    public void ThreadsChangeNoBitAndNewValuesKeepTheAnalysis()
    {
        var a = Make("large grid");
        var options = TestDevices.Options("cpu") with { Preconditioner = Preconditioner.Lu };
        double[] b = Smooth(a.RowCount);
        Assert.Equal(SparseSolver.Solve(a, b, options with { Threads = 1 }).X, SparseSolver.Solve(a, b, options with { Threads = 3 }).X);

        using var workers = new WorkerTeam(1);
        var analyses = new AnalysisCache();
        AssemblyTree Of(SparseMatrix matrix) => analyses.For(workers, AssemblyTree.GraphOf(workers, matrix, matrix.Transpose()));
        var first = Of(a);
        Assert.Same(first, Of(3 * a));
        Assert.NotSame(first, Of(Helmholtz(9)));
    }

    [Fact]
    public void AutoFactorsAStronglyIndefiniteSystemAtOnce()
    {
        var a = Helmholtz(150);
        double[] x = Smooth(a.RowCount);
        var result = SparseSolver.Solve(a, a.Multiply(x), TestDevices.Options("cpu"));
        Assert.Equal(Preconditioner.Lu, Assert.Single(result.Attempts).Preconditioner);
        Dense.AssertClose(x, result.X, 1e-7);
    }

    [Fact]
    public void AutoLeavesASlowIterationForLuEarly()
    {
        // The shift lies on a third of the square, so a typical row does not show it.
        var a = new ConvectionDiffusion { WindX = _ => 1, Reaction = p => p.X < 0.33 ? -20_000 : 0 }.Assemble(new Grid(150, 150)).Matrix;
        double[] x = Smooth(a.RowCount);
        var result = SparseSolver.Solve(a, a.Multiply(x), TestDevices.Options("cpu"));
        Assert.Equal(Preconditioner.Lu, result.Outcome.Preconditioner);
        Assert.InRange(result.Iterations, 2, 25);
        Dense.AssertClose(x, result.X, 1e-6);
    }

    [Theory]
    [InlineData("hollow")]
    [InlineData("indefinite grid")]
    public void SdMinresNeedsNothingOfTheSymmetricPart(string kind)
    {
        var a = Make(kind);
        double[] x = Smooth(a.RowCount);
        var result = SparseSolver.Solve(a, a.Multiply(x), TestDevices.Options("cpu") with { Method = SolverMethod.SelfDualMinres });
        Assert.Equal((SolveStatus.Converged, SolverMethod.SelfDualMinres), (result.Status, result.Outcome.Method));
        Dense.AssertClose(x, result.X, 1e-6);
    }

    private static double[] Smooth(int size) => [.. Enumerable.Range(0, size).Select(i => 2 + Math.Sin(0.37 * i))];

    // About half the eigenvalues are negative, so that many pivots are put off.
    private static SparseMatrix Helmholtz(int side) =>
        new ConvectionDiffusion { WindX = _ => 10, Reaction = _ => -3.1 * side * side }.Assemble(new Grid(side, side)).Matrix;

    private static SparseMatrix Make(string kind)
    {
        var random = new Random(3);
        int size = kind.StartsWith("large", StringComparison.Ordinal) ? 21_000 : 203;
        var builder = new SparseMatrixBuilder(size, size);
        for (int i = 0; i < size; i++)
        {
            builder.Add(i, kind == "hollow" ? ((5 * i) + 3) % size : i, 4 + random.NextDouble());
            builder.Add(i, kind == "large arrow" ? 0 : random.Next(kind == "large forest" ? i + 1 : size), random.NextDouble() - 0.5);
            builder.Add(kind == "large arrow" ? 0 : i, size < 1000 ? random.Next(size) : i, (random.NextDouble() - 0.5) / 10);
        }

        return kind switch
        {
            "saddle" => Flows.Channel(13, wind: 30),
            "indefinite grid" => Helmholtz(70),
            "large grid" => BenchmarkProblems.Create("cube", 28).Matrix,
            _ => builder.ToMatrix(),
        };
    }
}
