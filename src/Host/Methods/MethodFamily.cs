namespace GpuSelfDual.Methods;

/// <summary>What a method needs, which is all that the planner knows of it.</summary>
internal enum MethodFamily
{
    /// <summary>A symmetric solver on AᵀMA.</summary>
    SelfDual,

    /// <summary>Any preconditioner serves.</summary>
    General,

    /// <summary>It also applies the preconditioner's transpose.</summary>
    Transposing,

    /// <summary>CG on normal equations, unpreconditioned unless the options say otherwise or it stalls.</summary>
    Normal,

    /// <summary>A must be symmetric, and its preconditioner positive definite.</summary>
    Symmetric,

    /// <summary>It is built on accurate solves with As.</summary>
    SymmetricSplitting,

    /// <summary>A fixed-point iteration, on As unless the options name another approximation of A.</summary>
    Stationary,
}
