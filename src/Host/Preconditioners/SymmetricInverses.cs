using GpuSelfDual.Devices;

namespace GpuSelfDual;

/// <summary>Builds the inverse of a symmetric matrix, such as As, in each of the ways that <see cref="InnerSolver"/> names.</summary>
/// <param name="workspace">Owns what is built.</param>
/// <param name="options">Gives the memory budget and the inner preconditioner.</param>
/// <param name="state">Counts inner iterations, and says when to stop early.</param>
/// <param name="tolerance">Gives the relative tolerance of each inner iteration.</param>
internal sealed class SymmetricInverses(Workspace workspace, SolverOptions options, SolveState state, Func<Scalars, Scalar> tolerance)
{
    /// <inheritdoc cref="InnerSolve.StrictLimit"/>
    public int? StrictLimit { get; init; }

    public static bool IsIteration(InnerSolver? inner) => inner is InnerSolver.Cg or InnerSolver.Minres or InnerSolver.Symmlq;

    /// <summary>The inverse of a positive definite matrix.</summary>
    public Operator Of(HostMatrix matrix, InnerSolver inner)
    {
        Jacobi.RequirePositiveDiagonal(workspace, matrix);
        return inner switch
        {
            InnerSolver.Exact => Exact(matrix),
            InnerSolver.Jacobi => Jacobi.Create(workspace, matrix),
            InnerSolver.Line => LineSolver.Create(workspace, matrix, LineSolver.Pivots.KeepPositive).AsSymmetric(),
            InnerSolver.Multigrid => PreconditionerFactory.Multigrid(workspace, matrix).AsSymmetric(),
            _ => Iterative(matrix.ToOperator(workspace), InnerPreconditioner(matrix, isDefinite: true), matrix.Size, inner),
        };
    }

    /// <summary>The inverse of a matrix that need not be definite, except for CG and multigrid.</summary>
    public Operator OfAny(HostMatrix matrix, InnerSolver inner) => inner switch
    {
        InnerSolver.Exact => Pivoted(matrix),
        InnerSolver.Jacobi => Jacobi.Create(workspace, matrix, keepPositive: true),
        InnerSolver.Line => LineSolver.Create(workspace, matrix, LineSolver.Pivots.KeepPositive).AsSymmetric(),
        InnerSolver.Minres or InnerSolver.Symmlq =>
            Iterative(matrix.ToOperator(workspace), InnerPreconditioner(matrix, matrix.IsWeaklyDominant()), matrix.Size, inner),
        _ => Of(matrix, inner),
    };

    public Operator Iterative(Operator matrix, Operator preconditioner, int size, InnerSolver inner)
    {
        IterativeMethod method = inner switch
        {
            InnerSolver.Minres => new Minres(workspace, size, new LanczosProcess(workspace, size, matrix, preconditioner)),
            InnerSolver.Symmlq => new Symmlq(workspace, size, new LanczosProcess(workspace, size, matrix, preconditioner)),
            _ => new ConjugateGradient(workspace, size, matrix, preconditioner),
        };
        return new InnerSolve(workspace, size, method, tolerance, state) { StrictLimit = StrictLimit };
    }

    private Operator Exact(HostMatrix matrix) => LineSolver.Strides(matrix).Count switch
    {
        0 => Jacobi.Create(workspace, matrix),
        1 => LineSolver.Create(workspace, matrix, LineSolver.Pivots.MustBePositive).AsSymmetric(),
        _ => DirectSolvers.Cholesky(workspace, matrix.Csr, options.FactorizationBytes),
    };

    // Without pivoting, only the factors of a definite matrix are stable. They are the cheaper, so they are tried first.
    private Operator Pivoted(HostMatrix matrix)
    {
        try
        {
            return Of(matrix, InnerSolver.Exact);
        }
        catch (SetupException failure) when (failure.Status == SolveStatus.NotPositiveDefinite)
        {
            return Lu(matrix);
        }
    }

    private Operator Lu(HostMatrix matrix)
    {
        try
        {
            return DirectSolvers.Lu(workspace, matrix.Csr, options.FactorizationBytes).AsSymmetric();
        }
        catch (SetupException failure) when (failure.Status == SolveStatus.Singular)
        {
            throw new SetupException(
                failure.Status, "The symmetric part is singular, though A need not be. Try the automatic method, or a resolvent weight.");
        }
    }

    // A multigrid cycle is definite only if the matrix is.
    private Operator InnerPreconditioner(HostMatrix matrix, bool isDefinite) => options.InnerPreconditioner switch
    {
        Preconditioner.None => Operator.Identity,
        Preconditioner.Jacobi => Jacobi.Create(workspace, matrix, keepPositive: true),
        Preconditioner.Line => Of(matrix, InnerSolver.Line),
        Preconditioner.Multigrid => Of(matrix, InnerSolver.Multigrid),
        _ when !isDefinite || matrix.Size <= 2000 || matrix.IsDominant(0.8) => Jacobi.Create(workspace, matrix, keepPositive: true),
        _ => Of(matrix, InnerSolver.Multigrid),
    };
}
