using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Problems;

namespace GpuSelfDual.Tests;

/// <summary>What .NET programmers expect of any library.</summary>
public class HabitTests
{
    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(8)]
    public void ATinySolveIsRightAndAllocatesLittle(int size)
    {
        var random = new Random(size);
        int[] cells = [.. Enumerable.Range(0, size * size)];
        var a = SparseMatrix.FromTriplets(
            size, size, [.. cells.Select(k => k / size)], [.. cells.Select(k => k % size)],
            [.. cells.Select(_ => random.NextDouble() - 0.5)]);
        var (b, options) = (a.RandomB(), TestDevices.Options("cpu"));
        Dense.AssertClose(Dense.Solve(a, b), SparseSolver.Solve(a, b, options).X, 1e-10);

        long before = GC.GetAllocatedBytesForCurrentThread();
        var result = SparseSolver.Solve(a, b, options);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, size <= 4 ? 20_000 : 25_000);
        Assert.Contains("after 1 iteration of", result.ToString());
    }

    [Fact]
    public void ForgottenSolversAreCollected()
    {
        const int Solvers = 30;
        var system = BenchmarkProblems.Create("mild", 400);
        long Taken() => MemoryLimit.InUse - GC.GetTotalMemory(forceFullCollection: false);
        GC.Collect();
        GC.WaitForPendingFinalizers();
        HostMemoryPool.Trim();
        long before = Taken();
        SolveAndForget(system);
        long each = Taken() - before;
        for (int k = 1; k < Solvers; k++)
        {
            SolveAndForget(system);
        }

        Assert.InRange(Taken() - before, 1, Solvers / 3 * each);
    }

    [Fact]
    public void PublicTypesPrintMoreThanTheirNames()
    {
        var a = SparseMatrix.Identity(3);
        using var solver = new SparseSolver(a);
        object[] items =
        [
            SolverDevice.List()[0], solver, Verification.Of(a, [1, 1, 1], [1, 1, 1]), LinearOperator.FromFunction(3, (x, y) => x.CopyTo(y)),
            MatrixPattern.FromCsr(3, 3, a.RowPointers, a.ColumnIndices), new Grid(3), Boundary.Closed, new SparseMatrixBuilder(1, 1),
        ];
        Assert.All(items, item => Assert.NotEqual(item.GetType().FullName, item.ToString()));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void SolveAndForget(LinearSystem system) =>
        Assert.True(new SparseSolver(system.Matrix, TestDevices.Options("cpu")).Solve(system.RightHandSide).Converged);
}
