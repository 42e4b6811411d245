using GpuSelfDual.Devices;

namespace GpuSelfDual;

/// <summary>Builds the inverse of a symmetric matrix, such as As, in each of the ways that <see cref="InnerSolver"/> names.</summary>
/// <param name="workspace">Owns what is built.</param>
/// <param name="options">Gives the memory budget and the inner preconditioner.</param>
/// <param name="state">Counts inner iterations, and says when to stop early.</param>
/// <param name="tolerance">Gives the relative tolerance of each inner iteration.</param>
internal sealed class SymmetricInverses(Workspace workspace, SolverOptions options, SolveState state, Func<Scalars, Scalar> tolerance)
{
    /// <summary>The inverse of a positive definite matrix.</summary>
    public Operator Of(HostMatrix matrix, InnerSolver inner)
    {
        Jacobi.RequirePositiveDiagonal(workspace, matrix);
        return inner switch
        {
            InnerSolver.Exact => Exact(matrix),
            InnerSolver.Cg => Iterative(matrix.ToOperator(workspace), InnerPreconditioner(matrix), matrix.Size),
            InnerSolver.Jacobi => Jacobi.Create(workspace, matrix),
            InnerSolver.Line => LineSolver.Create(workspace, matrix, LineSolver.Pivots.KeepPositive).AsSymmetric(),
            _ => PreconditionerFactory.Multigrid(workspace, matrix).AsSymmetric(),
        };
    }

    public Operator Iterative(Operator matrix, Operator preconditioner, int size) =>
        new InnerSolve(workspace, size, new ConjugateGradient(workspace, size, matrix, preconditioner), tolerance, state);

    private Operator Exact(HostMatrix matrix) => LineSolver.Strides(matrix).Count switch
    {
        0 => Jacobi.Create(workspace, matrix),
        1 => LineSolver.Create(workspace, matrix, LineSolver.Pivots.MustBePositive).AsSymmetric(),
        _ => DirectSolvers.Cholesky(workspace, matrix.Csr, options.FactorizationBytes),
    };

    private Operator InnerPreconditioner(HostMatrix matrix) => options.InnerPreconditioner switch
    {
        Preconditioner.None => Operator.Identity,
        Preconditioner.Jacobi => Of(matrix, InnerSolver.Jacobi),
        Preconditioner.Line => Of(matrix, InnerSolver.Line),
        Preconditioner.Multigrid => Of(matrix, InnerSolver.Multigrid),
        _ => Of(matrix, matrix.Size <= 2000 || matrix.IsDominant(0.8) ? InnerSolver.Jacobi : InnerSolver.Multigrid),
    };
}
