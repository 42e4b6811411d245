using GpuSelfDual.Mpi;
using GpuSelfDual.Problems;

namespace GpuSelfDual.RankChecks;

/// <summary>Whatever goes wrong on one rank must end the call on all, and leave them able to go on.</summary>
internal static class FailureChecks
{
    private static readonly SharedSystem Mild = new("mild", BenchmarkProblems.Create("mild", 40).Matrix);

    public static void Run(MpiCommunicator world)
    {
        foreach (bool isEven in (bool[])[true, false])
        {
            var (rows, isCulprit) = (Mild.RowsOf(world, isEven), world.Rank == world.Size - 1);
            BadInput(world, rows, isCulprit);
            Callbacks(world, rows, isCulprit);
            Interruptions(world, rows, isCulprit);
        }
    }

    private static void BadInput(MpiCommunicator world, Range rows, bool isCulprit)
    {
        var (starts, columns, values) = Mild.Arrays(rows);
        string Refusal(Func<object> call) => Assert.ThrowsAny<ArgumentException>(call).Message;
        Assert.Contains(
            "NaN", Refusal(() => new DistributedSolver(world, starts, columns, isCulprit ? [double.NaN, .. values[1..]] : values)));
        Assert.Contains(
            "outside", Refusal(() => new DistributedSolver(world, starts, isCulprit ? [1L << 40, .. columns[1..]] : columns, values)));
        Assert.Contains("differ", Refusal(() => Mild.Solver(world, rows, SharedSystem.Cpu with { Restart = isCulprit ? 5 : 6 })));
        Assert.Contains("Lu", Refusal(() => Mild.Solver(world, rows, SharedSystem.Cpu with { Preconditioner = Preconditioner.Lu })));

        using var solver = Mild.Solver(world, rows, SharedSystem.Cpu);
        double[] b = Mild.B[rows];
        Refusal(() => solver.Solve(isCulprit ? b.AsSpan(1) : b));
        Assert.Contains("guess", Refusal(() => solver.Solve(b, new double[b.Length], isCulprit ? b : [])));
        Mild.AssertSolved(world, rows, solver.Solve(b), 1e-4);

        // A diagonal entry that only one rank sees.
        var indefinite = Mild with { A = Matrices.MatrixAlgebra.Map(Mild.A, (i, j, value) => i == j && i == 1599 ? -value : value) };
        using var refusing = indefinite.Solver(
            world, rows, SharedSystem.Cpu with { Method = SolverMethod.SelfDualCg, Inner = InnerSolver.Multigrid });
        var result = refusing.Solve(b);
        Assert.Equal(SolveStatus.NotPositiveDefinite, result.Status);
        Assert.Contains("row 1600", result.Message);
    }

    private static void Callbacks(MpiCommunicator world, Range rows, bool isCulprit)
    {
        Exception? fault = null;
        int calls = 0;
        void MayThrow() => _ = isCulprit && ++calls == 3 && fault is not null ? throw fault : 0;
        int size = rows.GetOffsetAndLength(Mild.A.RowCount).Length;
        var identity = LinearOperator.Create(Math.Max(1, size), (x, y) =>
        {
            MayThrow();
            x.CopyTo(y);
        });
        foreach (var options in (SolverOptions[])[new() { Progress = new Listener(MayThrow) }, new() { CustomPreconditioner = identity }])
        {
            using var solver = Mild.Solver(world, rows, options with { Device = SolverDevice.Cpu, Threads = 1 });
            (fault, calls) = (new FormatException("on purpose"), 0);
            var thrown = Assert.ThrowsAny<Exception>(() => solver.Solve(Mild.B.AsSpan(rows)));
            Assert.True(
                isCulprit ? thrown == fault : thrown is InvalidOperationException && thrown.Message.Contains("on purpose"), $"{thrown}");

            (fault, calls) = (new InsufficientMemoryException(), 0);
            Assert.ThrowsAny<OutOfMemoryException>(() => solver.Solve(Mild.B.AsSpan(rows)));

            fault = null;
            Mild.AssertSolved(world, rows, solver.Solve(Mild.B.AsSpan(rows)), 1e-4);
        }
    }

    private static void Interruptions(MpiCommunicator world, Range rows, bool isCulprit)
    {
        using var late = Mild.Solver(world, rows, SharedSystem.Cpu with { TimeLimit = isCulprit ? TimeSpan.Zero : null });
        Assert.Equal(SolveStatus.TimeLimit, late.Solve(Mild.B.AsSpan(rows)).Status);

        using var cancellation = new CancellationTokenSource();
        var slow = SharedSystem.Cpu with
        {
            Preconditioner = Preconditioner.Jacobi,
            Progress = isCulprit ? new Listener(cancellation.Cancel) : null,
        };
        using var solver = Mild.Solver(world, rows, slow);
        var result = solver.Solve(Mild.B.AsSpan(rows), cancellation.Token);
        Assert.Equal(SolveStatus.Cancelled, result.Status);
        Assert.InRange(result.Iterations, 1, 3);
        Mild.AssertSolved(world, rows, solver.Solve(Mild.B.AsSpan(rows)), 1e-4);
    }

    private sealed class Listener(Action hear) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => hear();
    }
}
