using GpuSelfDual.Devices.Algebra;

namespace GpuSelfDual.Methods;

/// <summary>Rules for the relative tolerance of each inner solve. They run on the device.</summary>
internal static class InnerTolerances
{
    private const double Tightest = 1e-15;

    public static Func<Scalars, Scalar> Fixed(double tolerance) => scalars => scalars.Constant(tolerance);

    /// <summary>
    /// An inner error enters x in proportion to the step it spoils, so the tolerance may grow as the outer residual falls.
    /// How far depends on the method: past that, its short recurrences lose more steps than the inner solves save.
    /// </summary>
    public static Func<Scalars, Scalar> Adaptive(SolverMethod method, ConvergenceMonitor outer) => method switch
    {
        // These take a different preconditioner at every step.
        SolverMethod.Gmres or SolverMethod.SimpleIteration or SolverMethod.SelfDualSimpleIteration => Fixed(1e-4),
        SolverMethod.SelfDualCg => Relaxed(outer, 0.1, loosest: 3e-3),
        SolverMethod.Cg or SolverMethod.Widlund or SolverMethod.Rapoport => Relaxed(outer, 0.1, loosest: 1e-4),

        // A step in the Lanczos basis is a sum with much cancellation, which magnifies the errors of its terms.
        SolverMethod.SelfDualMinres or SolverMethod.SelfDualSymmlq => Relaxed(outer, 1e-3, loosest: 1e-7),
        _ => Relaxed(outer, 0.01, loosest: 1e-8),
    };

    private static Func<Scalars, Scalar> Relaxed(ConvergenceMonitor outer, double share, double loosest) => scalars => Scalar.Max(
        scalars.Constant(Tightest), Scalar.Min(scalars.Constant(loosest), scalars.Constant(share) * outer.Target / outer.BestNorm));
}
