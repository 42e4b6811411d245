using GpuSelfDual.Mpi;

namespace GpuSelfDual.RankChecks;

/// <summary>A system with a known x. Every rank has all of it, to check its own part against.</summary>
internal sealed record SharedSystem(string Name, SparseMatrix A)
{
    public static SolverOptions Cpu { get; } = new() { Device = SolverDevice.Cpu, Threads = 1 };

    public double[] X { get; init; } = [.. Enumerable.Range(0, A.RowCount).Select(i => 2 + Math.Sin(0.01 * i) + (i % 7 / 70.0))];

    public double[] B => A.Multiply(X);

    /// <summary>Even blocks, or else a single row, an empty block, and the rest in growing shares that end within lines.</summary>
    public Range RowsOf(MpiCommunicator world, bool isEven)
    {
        int size = A.RowCount, skipped = Math.Min(2, world.Size - 2);
        int Start(int rank) => isEven ? (int)((long)size * rank / world.Size)
            : rank == 0 ? 0
            : rank <= skipped ? 1
            : (int)(size * Math.Pow((double)(rank - skipped) / (world.Size - skipped), 1.6));
        return Start(world.Rank)..Start(world.Rank + 1);
    }

    public (int[] Starts, long[] Columns, double[] Values) Arrays(Range rows)
    {
        int[] starts = A.RowPointers[rows.Start..(rows.End.Value + 1)].ToArray();
        Range entries = starts[0]..starts[^1];
        return (
            Array.ConvertAll(starts, start => start - starts[0]),
            Array.ConvertAll(A.ColumnIndices[entries].ToArray(), column => (long)column),
            A.Values[entries].ToArray());
    }

    public DistributedSolver Solver(MpiCommunicator world, Range rows, SolverOptions options)
    {
        var (starts, columns, values) = Arrays(rows);
        return new DistributedSolver(world, starts, columns, values, options);
    }

    public void AssertSolved(MpiCommunicator world, Range rows, SolveResult result, double error = 1e-5)
    {
        Assert.True(result.Converged, $"{Name}: {result}");
        double worst = X[rows].Zip(result.X, (expected, actual) => Math.Abs(expected - actual)).DefaultIfEmpty().Max();
        Assert.True(worst <= error, $"{Name}: x is off by {worst} after {result}");

        using var ranks = world.Open();
        double[] whole = ranks.Concatenate(result.X);
        double residual = Math.Sqrt(A.Multiply(whole).Zip(B, (p, q) => (p - q) * (p - q)).Sum() / B.Sum(value => value * value));
        Assert.InRange(residual, 0, (1.01 * result.RelativeResidual) + 1e-14);
        Assert.Single(ranks.Gather((result.Iterations, result.RelativeResidual, result.SolveTime.Ticks)).Distinct());
    }
}
