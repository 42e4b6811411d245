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

    /// <summary>SD-MINRESN: MINRES on AᵀMAx = AᵀMb. The weight may be indefinite, unless the form is iterated.</summary>
    SelfDualMinres,

    /// <summary>SD-SYMMLQN: SYMMLQ on AᵀMAx = AᵀMb. The weight may be indefinite, unless the form is iterated.</summary>
    SelfDualSymmlq,

    /// <summary>CG on AᵀAx = Aᵀb. An automatic preconditioner is added only if it stalls without one.</summary>
    Cgnr,

    /// <summary>CG on AAᵀy = b, with x = Aᵀy. An automatic preconditioner is added only if it stalls without one.</summary>
    Cgne,

    /// <summary>Biconjugate gradients.</summary>
    BiCg,

    /// <summary>Conjugate gradients squared.</summary>
    Cgs,

    /// <summary>The quasi-minimal residual method, with no look-ahead.</summary>
    Qmr,

    /// <summary>The method of Concus, Golub and Widlund. It needs accurate solves with a definite As.</summary>
    Widlund,

    /// <summary>Rapoport's method, which minimizes the self-dual functional. It needs accurate solves with a definite As.</summary>
    Rapoport,

    /// <summary>MINRES, for a symmetric A that may be indefinite.</summary>
    Minres,

    /// <summary>SYMMLQ, for a symmetric A that may be indefinite.</summary>
    Symmlq,

    /// <summary>
    /// As xₖ = b − Aa xₖ₋₁, which converges only if ρ(As⁻¹Aa) &lt; 1. A splitting or a preconditioner takes the place of As.
    /// </summary>
    SimpleIteration,

    /// <summary>The simple iteration on AᵀAs⁻¹Ax = AᵀAs⁻¹b, whose rate is the square of that of <see cref="SimpleIteration"/>.</summary>
    SelfDualSimpleIteration,
}
