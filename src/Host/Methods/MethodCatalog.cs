using GpuSelfDual.Operators;

namespace GpuSelfDual.Methods;

/// <summary>The one place that lists the methods.</summary>
internal static class MethodCatalog
{
    private static readonly Dictionary<SolverMethod, (MethodFamily Family, Func<MethodParts, IterativeMethod> Create)> Methods = new()
    {
        [SolverMethod.SelfDualCg] =
            (MethodFamily.SelfDual, p => new SelfDualCg(p.Workspace, p.Size, p.A, p.M, p.PreconditionerOrNull, p.Guard)),
        [SolverMethod.SelfDualMinres] = (MethodFamily.SelfDual, p => new Minres(p.Workspace, p.Size, SelfDualLanczos(p), p.Guard)),
        [SolverMethod.SelfDualSymmlq] = (MethodFamily.SelfDual, p => new Symmlq(p.Workspace, p.Size, SelfDualLanczos(p), p.Guard)),
        [SolverMethod.BiCgStab] = (MethodFamily.General, p => new BiCgStab(p.Workspace, p.Size, p.A, p.Preconditioner)),
        [SolverMethod.Gmres] = (MethodFamily.General, p => new Gmres(p.Workspace, p.Size, p.A, p.Preconditioner, p.Restart)),
        [SolverMethod.Cgs] = (MethodFamily.General, p => new Cgs(p.Workspace, p.Size, p.A, p.Preconditioner)),
        [SolverMethod.BiCg] = (MethodFamily.Transposing, p => new BiCg(p.Workspace, p.Size, p.A, p.Preconditioner)),
        [SolverMethod.Qmr] = (MethodFamily.Transposing, p => new Qmr(p.Workspace, p.Size, p.A, p.Preconditioner)),
        [SolverMethod.Cgnr] = (MethodFamily.Normal, Cgnr),
        [SolverMethod.Cgne] = (MethodFamily.Normal, p => new Cgne(p.Workspace, p.Size, p.A, p.Preconditioner)),
        [SolverMethod.Cg] = (MethodFamily.Symmetric, p => new ConjugateGradient(p.Workspace, p.Size, p.A, p.Preconditioner)),
        [SolverMethod.Minres] = (MethodFamily.Symmetric, p => new Minres(p.Workspace, p.Size, Lanczos(p))),
        [SolverMethod.Symmlq] = (MethodFamily.Symmetric, p => new Symmlq(p.Workspace, p.Size, Lanczos(p))),
        [SolverMethod.Widlund] = (MethodFamily.SymmetricSplitting, p => new Widlund(p.Workspace, p.Size, p.A, p.Preconditioner)),
        [SolverMethod.Rapoport] = (MethodFamily.SymmetricSplitting, p => new Rapoport(p.Workspace, p.Size, p.A, p.Preconditioner)),
        [SolverMethod.SimpleIteration] =
            (MethodFamily.Stationary, p => new SimpleIteration(p.Workspace, p.Size, p.A, p.Preconditioner)),
        [SolverMethod.SelfDualSimpleIteration] = (MethodFamily.Stationary, SelfDualSimpleIteration),
    };

    public static MethodFamily FamilyOf(SolverMethod method) => Methods[method].Family;

    /// <summary>Whether As is part of the method itself, and so stays when the options ask for no preconditioner.</summary>
    public static bool IsBuiltOnSymmetricPart(MethodFamily? family) =>
        family is MethodFamily.SymmetricSplitting or MethodFamily.Stationary;

    public static IterativeMethod Create(SolverMethod method, MethodParts parts) => Methods[method].Create(parts);

    private static LanczosProcess Lanczos(MethodParts p) => new(p.Workspace, p.Size, p.A, p.Preconditioner);

    private static LanczosProcess SelfDualLanczos(MethodParts p)
    {
        var symmetrizer = p.M.Then(p.A.Transposed(), p.Workspace, p.Size);
        return new(p.Workspace, p.Size, p.A, p.Preconditioner, symmetrizer);
    }

    // CGNR (Hestenes and Stiefel, 1952) is SD-CGN with M = I. Putting AP in place of A preconditions it by PPᵀ.
    private static SelfDualCg Cgnr(MethodParts p)
    {
        var right = p.Preconditioner;
        var preconditioner = right == Operator.Identity ? null : right.Transposed().Then(right, p.Workspace, p.Size);
        return new(p.Workspace, p.Size, p.A, Operator.Identity, preconditioner);
    }

    private static SimpleIteration SelfDualSimpleIteration(MethodParts p) =>
        new(p.Workspace, p.Size, p.A, SplittingOperators.Transform(p.Workspace, p.Size, p.A, p.Preconditioner, iterated: true));
}
