using GpuSelfDual.Problems;

namespace GpuSelfDual.Cli.Parsing;

/// <summary>Scripts rely on these names, so they are spelled out and do not follow a rename in the library.</summary>
internal static class Names
{
    public static NameTable<SolverMethod> Methods { get; } = new(
        (SolverMethod.Auto, "auto"),
        (SolverMethod.SelfDualCg, "sd-cgn"),
        (SolverMethod.SelfDualMinres, "sd-minres"),
        (SolverMethod.SelfDualSymmlq, "sd-symmlq"),
        (SolverMethod.Cgnr, "cgnr"),
        (SolverMethod.Cgne, "cgne"),
        (SolverMethod.BiCg, "bicg"),
        (SolverMethod.Cgs, "cgs"),
        (SolverMethod.Qmr, "qmr"),
        (SolverMethod.BiCgStab, "bicgstab"),
        (SolverMethod.Gmres, "gmres"),
        (SolverMethod.Widlund, "widlund"),
        (SolverMethod.Rapoport, "rapoport"),
        (SolverMethod.Cg, "cg"),
        (SolverMethod.Minres, "minres"),
        (SolverMethod.Symmlq, "symmlq"),
        (SolverMethod.SimpleIteration, "simple"),
        (SolverMethod.SelfDualSimpleIteration, "sd-simple"));

    public static NameTable<InnerSolver> InnerSolvers { get; } = new(
        (InnerSolver.Auto, "auto"),
        (InnerSolver.Exact, "exact"),
        (InnerSolver.Cg, "cg"),
        (InnerSolver.Minres, "minres"),
        (InnerSolver.Symmlq, "symmlq"),
        (InnerSolver.Jacobi, "jacobi"),
        (InnerSolver.Line, "line"),
        (InnerSolver.Multigrid, "multigrid"));

    public static NameTable<Preconditioner> Preconditioners { get; } = new(
        (Preconditioner.Auto, "auto"),
        (Preconditioner.None, "none"),
        (Preconditioner.Jacobi, "jacobi"),
        (Preconditioner.Line, "line"),
        (Preconditioner.Sweep, "sweep"),
        (Preconditioner.Ilu, "ilu"),
        (Preconditioner.Multigrid, "multigrid"),
        (Preconditioner.SymmetricPart, "symmetric-part"),
        (Preconditioner.Lu, "lu"),
        (Preconditioner.Saddle, "saddle"),
        (Preconditioner.Custom, "custom"));

    public static NameTable<SolveStatus> Statuses { get; } = new(
        (SolveStatus.Converged, "converged"),
        (SolveStatus.MaxIterations, "max-iterations"),
        (SolveStatus.Stagnated, "stagnated"),
        (SolveStatus.Breakdown, "breakdown"),
        (SolveStatus.Diverged, "diverged"),
        (SolveStatus.NotPositiveDefinite, "not-positive-definite"),
        (SolveStatus.Singular, "singular"),
        (SolveStatus.PreconditionerFailed, "preconditioner-failed"),
        (SolveStatus.Cancelled, "cancelled"),
        (SolveStatus.TimeLimit, "time-limit"));

    public static NameTable<Definiteness> Definiteness { get; } = new(
        (GpuSelfDual.Definiteness.PositiveDefinite, "positive-definite"),
        (GpuSelfDual.Definiteness.NegativeDefinite, "negative-definite"),
        (GpuSelfDual.Definiteness.Semidefinite, "semidefinite"),
        (GpuSelfDual.Definiteness.Indefinite, "indefinite"));

    public static NameTable<ConvectionScheme> Schemes { get; } = new(
        (ConvectionScheme.Backward, "backward"),
        (ConvectionScheme.Upwind, "upwind"),
        (ConvectionScheme.Centred, "centred"));

    public static NameTable<Example31Solution> Profiles { get; } = new(
        (Example31Solution.Sine, "sine"),
        (Example31Solution.Secant, "secant"));
}
