namespace GpuSelfDual;

/// <summary>An approximation of A⁻¹ for the methods that are not self-dual. It is applied on the right.</summary>
public enum Preconditioner
{
    /// <summary>Chosen from measurements of the matrix, and replaced if it stalls.</summary>
    Auto,

    /// <summary>No preconditioner.</summary>
    None,

    /// <summary>The diagonal.</summary>
    Jacobi,

    /// <summary>Tridiagonal solves along the most strongly coupled direction.</summary>
    Line,

    /// <summary>One sweep of line solves over a grid, for flows that convection dominates.</summary>
    Sweep,

    /// <summary>Incomplete LU factors with no fill.</summary>
    Ilu,

    /// <summary>One multigrid cycle: structured where the matrix is a grid's, otherwise algebraic.</summary>
    Multigrid,

    /// <summary>As⁻¹, applied as <see cref="SolverOptions.Inner"/> says.</summary>
    SymmetricPart,

    /// <summary>Complete sparse LU factors on the host, within <see cref="SolverOptions.FactorizationBytes"/>.</summary>
    Lu,

    /// <summary>The operator in <see cref="SolverOptions.CustomPreconditioner"/>.</summary>
    Custom,

    /// <summary>Multigrid on the blocks of a saddle point, whose split is found or is <see cref="SolverOptions.Constraints"/>.</summary>
    Saddle,
}
