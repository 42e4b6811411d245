using GpuSelfDual.Devices.Gpu;
using GpuSelfDual.Matrices;
using GpuSelfDual.Problems;
using ILGPU.Runtime;

namespace GpuSelfDual.Tests;

/// <summary>New values in the same pattern, which a GPU takes with no new set-up on the host.</summary>
public class DeviceRefreshTests
{
    private const string Refreshed = "was refreshed";

    public static TheoryData<string, string, SolverMethod, Preconditioner> Routes => new()
    {
        { "emulator", "grid", SolverMethod.Auto, Preconditioner.Auto },
        { "emulator", "mesh", SolverMethod.Auto, Preconditioner.Multigrid },
        { "cuda", "grid", SolverMethod.Auto, Preconditioner.Auto },
        { "cuda", "grid", SolverMethod.Qmr, Preconditioner.Multigrid },
        { "cuda", "grid", SolverMethod.BiCg, Preconditioner.Line },
        { "cuda", "grid", SolverMethod.Gmres, Preconditioner.Sweep },
        { "cuda", "cube", SolverMethod.Auto, Preconditioner.Multigrid },
        { "cuda", "mesh", SolverMethod.Auto, Preconditioner.Multigrid },
        { "cuda", "mesh", SolverMethod.Qmr, Preconditioner.Multigrid },
        { "cuda", "mesh", SolverMethod.BiCg, Preconditioner.Jacobi },
        { "cuda", "renumbered", SolverMethod.Auto, Preconditioner.Multigrid },
    };

    // Against the CPU's fresh set-up. A row-by-row change of size spoils a preconditioner that is only kept.
    [Theory]
    [MemberData(nameof(Routes))]
    public void ARefreshedPreconditionerIsAboutAsGoodAsANewOne(
        string device, string kind, SolverMethod method, Preconditioner preconditioner)
    {
        var first = Make(kind, device == "cuda" ? 24 : 10);
        var options = TestDevices.Options(device) with { Method = method, Preconditioner = preconditioner };
        using var solver = new SparseSolver(first, options);
        Assert.True(solver.Solve(first.RandomB()).Converged);

        var next = Stiffened(first);
        solver.ReplaceMatrix(next);
        var result = solver.Solve(next.Multiply(next.RandomB()));
        Assert.Contains(Refreshed, Assert.Single(result.Notes));
        Assert.True(Assert.Single(result.Attempts).ReusedSetup);
        Dense.AssertClose(next.RandomB(), result.X, 1e-5);
        Assert.InRange(result.Iterations, 1, (1.3 * next.AssertFinds(options with { Device = SolverDevice.Cpu }).Iterations) + 3);
    }

    [Theory]
    [InlineData("emulator")]
    [InlineData("cuda")]
    public void ValuesMayComeFromAUsersBuffer(string device)
    {
        var accelerator = device == "cuda" && TestDevices.Get(device) is not null ? Accelerators.Gpu(0) : Accelerators.Emulator;
        var first = Make("grid", 8);
        using var solver = new SparseSolver(first, new SolverOptions { Device = SolverDevice.FromAccelerator(accelerator) });
        using var buffer = accelerator.Allocate1D<double>(first.NonZeroCount);
        SolveResult With(double[] values)
        {
            buffer.CopyFromCPU(values);
            solver.ReplaceValuesOnDevice(buffer.View);
            buffer.MemSetToZero();
            var result = solver.Solve(first.RandomB());
            var a = SparseMatrix.FromCsr(first.RowCount, first.RowCount, first.RowPointers, first.ColumnIndices, values);
            Assert.True(result.Converged);
            Dense.AssertClose(Dense.Solve(a, first.RandomB()), result.X, 1e-6);
            return result;
        }

        // Before any set-up, in place, with a zero, with a row that the host must scale, and not finite.
        double[] values = Stiffened(first).Values.ToArray();
        Assert.Empty(With(first.Values.ToArray()).Notes);
        Assert.Contains(Refreshed, Assert.Single(With(values).Notes));
        Assert.Contains(Refreshed, Assert.Single(With([values[0], 0, .. values[2..]]).Notes));
        Assert.Contains("fixed unknown", With([1e30, .. values[1..]]).Outcome.Description);
        With(values);
        Assert.Contains("row 0, column 1", Assert.Throws<ArgumentException>(() => With([values[0], double.NaN, .. values[2..]])).Message);
        With(values);
        Assert.Throws<ArgumentException>("values", () => solver.ReplaceValuesOnDevice(buffer.View.SubView(0, 3)));
    }

    [Fact]
    public void ARouteThatNoLongerSuitsIsPlannedAnewInTheSameSolve()
    {
        var laplacian = Make("grid", 12);
        var (dominant, indefinite) = (laplacian.Plus(i => 3 * laplacian[i, i]), laplacian.Plus(i => -0.6 * laplacian[i, i]));
        using var solver = new SparseSolver(dominant, TestDevices.Options("cuda"));
        Assert.True(solver.Solve(dominant.RandomB()).Converged);
        solver.ReplaceMatrix(indefinite);
        var result = solver.Solve(indefinite.RandomB());
        Assert.True(result.Attempts[0].ReusedSetup && result.Attempts.Count > 1 && result.Converged);
        Dense.AssertClose(Dense.Solve(indefinite, indefinite.RandomB()), result.X, 1e-5);
    }

    private static SparseMatrix Make(string kind, int side) => kind switch
    {
        "grid" => GridMatrices.Wind(new Grid(side, side), 10, 5),
        "cube" => GridMatrices.Wind(new Grid(side / 3, side / 3, side / 3), 10, 5, 3),
        "mesh" => Meshes.Transport(side, 0.1),
        _ => Meshes.Transport(side, 0.1).Renumbered(),
    };

    // Keeps the pattern, and raises two diagonal entries in three.
    private static SparseMatrix Stiffened(SparseMatrix a) => a.Map((i, j, value) => i == j ? value * (1 + Math.Pow(i % 3, 4)) : value);
}
