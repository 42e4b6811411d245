using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Vocabulary;
using MathNet.Numerics.LinearAlgebra;

namespace GpuSelfDual.Algebraic;

/// <summary>
/// One V-cycle of classical algebraic multigrid, for matrices with no grid. Each instance is a level. It smooths with
/// ℓ¹-Jacobi, which is as parallel as a product and keeps the cycle of a symmetric definite matrix symmetric definite.
/// </summary>
internal sealed class AlgebraicMultigrid : Operator
{
    private const int LargestDirect = 48;
    private const int Sweeps = 2;

    // The eigenvalues of the ℓ¹-scaled matrix are at most 1, so any factor below 2 converges.
    private const double Damping = 1.6;

    private readonly Operator a;
    private readonly DeviceVector smoother, residual, spare;
    private readonly Coarse? coarse;

    private AlgebraicMultigrid(Workspace workspace, SparseMatrix matrix, long entriesLeft)
    {
        a = new HostMatrix(workspace, matrix).ToOperator(workspace);
        smoother = workspace.Vector(Array.ConvertAll(AbsoluteRowSums(matrix), sum => sum > 0 ? Damping / sum : 0));
        (residual, spare) = (workspace.Vector(matrix.RowCount), workspace.Vector(matrix.RowCount));
        var workers = workspace.Workers;
        if (AlgebraicInterpolation.Build(workers, matrix) is not { } p)
        {
            return;
        }

        var (r, ap) = (p.Transpose(workers), RowAssembler.Multiply(workers, matrix, p));
        if (ap.NonZeroCount <= entriesLeft && RowAssembler.Multiply(workers, r, ap) is var product && product.NonZeroCount <= entriesLeft)
        {
            var cycle = Level(workspace, product, entriesLeft - product.NonZeroCount);
            coarse = new Coarse(
                r.Upload(workspace), cycle, p.Upload(workspace), workspace.Vector(r.RowCount), workspace.Vector(r.RowCount));
        }
    }

    /// <summary>
    /// The coarse levels of a mesh hold a few times its entries. Those of a network with no geometry fill in without
    /// bound, and its smoother needs little help, so coarsening stops at a budget.
    /// </summary>
    public static Operator Create(Workspace workspace, SparseMatrix matrix) =>
        Level(workspace, matrix, (6L * matrix.NonZeroCount) + 100_000);

    public override void Apply(DeviceVector x, DeviceVector y) => Cycle(x, y, transposed: false);

    public override void ApplyTranspose(DeviceVector x, DeviceVector y) => Cycle(x, y, transposed: true);

    // Every level is upwinded, since coarsening raises the cell Péclet number.
    private static Operator Level(Workspace workspace, SparseMatrix matrix, long entriesLeft) => matrix.RowCount <= LargestDirect
        ? PseudoInverse(matrix).ToOperator(workspace)
        : new AlgebraicMultigrid(workspace, Upwinding.Apply(workspace.Workers, matrix), entriesLeft);

    private static double[] AbsoluteRowSums(SparseMatrix matrix)
    {
        var sums = new double[matrix.RowCount];
        for (int i = 0; i < sums.Length; i++)
        {
            foreach (double value in matrix.ValuesOf(i))
            {
                sums[i] += Math.Abs(value);
            }
        }

        return sums;
    }

    // Null vectors, as of a pure Neumann problem, are left out. Scaling first tells them from rows that are merely small.
    private static SparseMatrix PseudoInverse(SparseMatrix matrix)
    {
        const double NullRatio = 1e-11;
        int n = matrix.RowCount;
        var scale = Array.ConvertAll(AbsoluteRowSums(matrix), sum => sum > 0 ? 1 / Math.Sqrt(sum) : 0);
        var dense = Matrix<double>.Build.Dense(n, n, (i, j) => scale[i] * matrix[i, j] * scale[j]);
        if (!dense.ForAll(double.IsFinite, Zeros.Include))
        {
            throw new SetupException(
                SolveStatus.PreconditionerFailed, "The multigrid hierarchy overflowed. Try the ILU or LU preconditioner.");
        }

        var svd = dense.Svd();
        var inverse = svd.VT.Transpose()
            * Matrix<double>.Build.Diagonal(n, n, k => svd.S[k] > NullRatio * svd.S[0] ? 1 / svd.S[k] : 0)
            * svd.U.Transpose();
        return MatrixAssembly.Normalize(
            n, n, [.. Enumerable.Range(0, n + 1).Select(i => i * n)], [.. Enumerable.Range(0, n * n).Select(k => k % n)],
            inverse.MapIndexed((i, j, value) => scale[i] * value * scale[j]).ToRowMajorArray());
    }

    // The sweeps alternate between two vectors, since a product reads all of its input. There is an odd number of moves.
    private void Cycle(DeviceVector b, DeviceVector x, bool transposed)
    {
        var (now, next) = (spare, x);
        now.SetProduct(smoother, b);
        for (int sweep = 1; sweep < 2 * Sweeps; sweep++)
        {
            if (sweep == Sweeps && coarse is not null)
            {
                Residual(b, now, transposed);
                coarse.Restriction.Multiply(residual, coarse.B);
                coarse.Cycle.Apply(coarse.B, coarse.X, transposed);
                coarse.Interpolation.Multiply(coarse.X, residual);
                now.Add(residual);
            }

            Residual(b, now, transposed);
            residual.SetProduct(smoother, residual);
            next.Set(now + residual);
            (now, next) = (next, now);
        }
    }

    private void Residual(DeviceVector b, DeviceVector x, bool transposed)
    {
        a.Apply(x, residual, transposed);
        residual.Set(b - residual);
    }

    private sealed record Coarse(CsrMatrix Restriction, Operator Cycle, CsrMatrix Interpolation, DeviceVector B, DeviceVector X);
}
