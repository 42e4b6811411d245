namespace GpuSelfDual;

/// <summary>What a method needs, which is all that the planner knows of it.</summary>
internal enum MethodFamily
{
    /// <summary>A symmetric solver on AᵀMA.</summary>
    SelfDual,

    /// <summary>Any preconditioner serves.</summary>
    General,

    /// <summary>It also applies the preconditioner's transpose.</summary>
    Transposing,

    /// <summary>CG on normal equations, unpreconditioned unless the options say otherwise.</summary>
    Normal,

    /// <summary>A must be symmetric, and its preconditioner positive definite.</summary>
    Symmetric,

    /// <summary>It is built on accurate solves with As.</summary>
    SymmetricSplitting,
}

/// <summary>The one place that lists the methods.</summary>
internal static class MethodCatalog
{
    private static readonly Dictionary<SolverMethod, (MethodFamily Family, Func<RouteBuilder, IterativeMethod> Create)> Methods = new()
    {
        [SolverMethod.SelfDualCg] = (MethodFamily.SelfDual, parts => new SelfDualCg(parts.Workspace, parts.Size, parts.A, parts.Weight, parts.SelfDualPreconditioner)),
        [SolverMethod.BiCgStab] = (MethodFamily.General, parts => new BiCgStab(parts.Workspace, parts.Size, parts.A, parts.Preconditioner)),
        [SolverMethod.Gmres] = (MethodFamily.General, parts => new Gmres(parts.Workspace, parts.Size, parts.A, parts.Preconditioner, parts.Restart)),
        [SolverMethod.Cg] = (MethodFamily.Symmetric, parts => new ConjugateGradient(parts.Workspace, parts.Size, parts.A, parts.Preconditioner)),
    };

    public static MethodFamily FamilyOf(SolverMethod method) => Methods[method].Family;

    public static IterativeMethod Create(SolverMethod method, RouteBuilder parts) => Methods[method].Create(parts);
}
