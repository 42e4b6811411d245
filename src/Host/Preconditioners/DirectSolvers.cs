using CSparse;
using CSparse.Double.Factorization;
using CSparse.Ordering;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Recipes;
using GpuSelfDual.Vocabulary;
using static System.FormattableString;
using CscMatrix = CSparse.Double.SparseMatrix;

namespace GpuSelfDual.Preconditioners;

/// <summary>CSparse's factorizations on the host, held to a memory budget and made interruptible.</summary>
internal static class DirectSolvers
{
    private const int BytesPerEntry = sizeof(double) + sizeof(int);

    public static Operator Cholesky(Workspace workspace, SparseMatrix symmetric, long budget)
    {
        var factors = Interruptibly(workspace, budget, guard =>
        {
            var (matrix, order) = Order(symmetric, ColumnOrdering.MinimumDegreeAtPlusA, triangles: 1, guard);
            return Factor(
                () => SparseCholesky.Create(matrix, order, guard),
                SetupException.NotDefinite("its Cholesky factorization meets a pivot that is not positive"));
        });
        Action<ReadOnlySpan<double>, Span<double>> solve = factors.Solve;
        return Operator.Symmetric((b, x) => workspace.Device.RunOnHost(b, x, solve));
    }

    /// <summary>LU with pivoting, of the equilibrated matrix. It also serves for symmetric indefinite matrices.</summary>
    public static Operator Lu(Workspace workspace, SparseMatrix a, long budget) =>
        SparseLu.WithScaling(budget).Build(new Setup(workspace, new HostMatrix(workspace, a)));

    /// <summary>LU with pivoting, of a matrix whose rows and columns have entries of at most 1.</summary>
    public static Operator LuOfEquilibrated(Workspace workspace, SparseMatrix scaled, long budget)
    {
        var factors = Interruptibly(workspace, budget, guard =>
        {
            // Pivots on the diagonal keep the fill of a symmetric ordering. Without one, order for any choice of pivots.
            bool hasDiagonal = scaled.Diagonal().All(entry => Math.Abs(entry) > 1e-3);
            var ordering = hasDiagonal ? ColumnOrdering.MinimumDegreeAtPlusA : ColumnOrdering.MinimumDegreeAtA;
            var (matrix, order) = Order(scaled, ordering, triangles: 2, guard);

            // A small matrix can afford the fill of stricter pivoting.
            double threshold = !hasDiagonal ? 1 : scaled.RowCount <= 5000 ? 0.1 : 1e-3;
            return Factor(
                () => SparseLU.Create(matrix, order, threshold, guard),
                new SetupException(SolveStatus.Singular, "The LU factorization found no pivot in a column: the matrix is singular."));
        });
        Action<ReadOnlySpan<double>, Span<double>> solve = factors.Solve, solveTranspose = factors.SolveTranspose;
        return Operator.From((b, x) => workspace.Device.RunOnHost(b, x, solve), (b, x) => workspace.Device.RunOnHost(b, x, solveTranspose));
    }

    // CSparse reports a failed pivot as a plain Exception.
    private static T Factor<T>(Func<T> factor, SetupException failure)
    {
        try
        {
            return factor();
        }
        catch (Exception error) when (error.GetType() == typeof(Exception))
        {
            throw failure;
        }
    }

    private static (CscMatrix Matrix, int[] Order) Order(
        SparseMatrix a, ColumnOrdering ordering, int triangles, Guard guard)
    {
        var columns = a.Transpose();
        var matrix = new CscMatrix(a.RowCount, a.RowCount, columns.Entries, columns.Columns, columns.Starts);
        int[] order = a.RowCount < 3 ? [.. Enumerable.Range(0, a.RowCount)] : AMD.Generate(matrix, ordering);
        long limit = guard.Budget / (triangles * BytesPerEntry);
        bool fits = ordering == ColumnOrdering.MinimumDegreeAtPlusA
            ? FillCount.FitsOnDiagonal(a, order, limit)
            : FillCount.MayFit(a, order, limit);
        return fits ? (matrix, order) : throw guard.OverBudget();
    }

    // CSparse calls back only once in a hundred columns, and never while ordering. So it runs on a thread of its own,
    // which an interrupted caller leaves to stop at its next call.
    private static T Interruptibly<T>(Workspace workspace, long budget, Func<Guard, T> factor)
    {
        var guard = new Guard(budget);
        var task = Task.Factory.StartNew(
            () => factor(guard), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            while (Task.WaitAny([task], millisecondsTimeout: 10) < 0)
            {
                workspace.Workers.Checkpoint();
            }

            return task.GetAwaiter().GetResult();
        }
        finally
        {
            guard.Abandon();
        }
    }

    private sealed class Guard(long budget) : IProgress<double>
    {
        private volatile bool isAbandoned;
        private long? allocatedAtStart;

        public long Budget => budget;

        public void Abandon() => isAbandoned = true;

        public SetupException OverBudget() => new(SolveStatus.PreconditionerFailed, Invariant(
            $"The sparse factorization needs more than its budget of {budget / (double)(1 << 20):0.###} MiB. ")
            + "Raise the budget, or use multigrid, which needs no factors.");

        // Pivoting can fill more than was counted. The factors grow by doubling, so they have allocated up to four times their size.
        public void Report(double value)
        {
            allocatedAtStart ??= GC.GetAllocatedBytesForCurrentThread();
            if (isAbandoned || (GC.GetAllocatedBytesForCurrentThread() - allocatedAtStart) / 4 > budget)
            {
                throw OverBudget();
            }
        }
    }
}
