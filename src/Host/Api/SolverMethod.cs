namespace GpuSelfDual;

/// <summary>The outer iteration. A = As + Aa splits A into its symmetric and skew parts.</summary>
public enum SolverMethod
{
    /// <summary>Chosen from measurements of the matrix, and replaced if it stalls.</summary>
    Auto,

    /// <summary>SD-CGN: CG on AᵀMAx = AᵀMb, with the positive definite weight M = As⁻¹ unless another is given.</summary>
    SelfDualCg,

    /// <summary>BiCGSTAB.</summary>
    BiCgStab,

    /// <summary>Restarted flexible GMRES.</summary>
    Gmres,

    /// <summary>Conjugate gradients, for a symmetric definite A.</summary>
    Cg,
}
