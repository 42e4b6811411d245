using GpuSelfDual.Devices;

namespace GpuSelfDual;

/// <summary>Sets a route up: it offers the operators that a method is made from, each built when first asked for.</summary>
internal sealed class RouteBuilder(
    Workspace workspace, DeviceSystem system, Operator a, Route route, SolverOptions options, SolveState state, ConvergenceMonitor outer)
{
    private Operator? symmetricInverse;

    public Workspace Workspace => workspace;

    public int Size => system.Size;

    public Operator A => a;

    /// <summary>Exact factors need only the few steps that refine their answer.</summary>
    public int Restart => Math.Min(Size, route.Preconditioner == GpuSelfDual.Preconditioner.Lu ? Math.Min(options.Restart, 8) : options.Restart);

    /// <summary>M in AᵀMAx = AᵀMb.</summary>
    public Operator Weight => route.Equilibrated
        ? Operator.Diagonal(workspace, Array.ConvertAll(Equilibration.RowScales(system.Matrix.Csr), scale => scale * scale))
        : SymmetricInverse;

    /// <summary>An approximation of (AᵀMA)⁻¹, or null for none.</summary>
    public Operator? SelfDualPreconditioner => route.Iterated ? SymmetricInverse : options.CustomPreconditioner is null ? null : Preconditioner;

    /// <summary>An approximation of A⁻¹.</summary>
    public Operator Preconditioner => route.Preconditioner switch
    {
        GpuSelfDual.Preconditioner.None => Operator.Identity,
        GpuSelfDual.Preconditioner.Custom => options.CustomPreconditioner!.ToOperator("the custom preconditioner"),
        GpuSelfDual.Preconditioner.SymmetricPart => SymmetricInverse,
        _ => PreconditionerFactory.Create(workspace, system, route, options),
    };

    /// <summary>As⁻¹, or the approximation of it that the route names.</summary>
    public Operator SymmetricInverse => symmetricInverse ??= system.IsMatrixFree && route.Inner == InnerSolver.Cg
        ? Inverses.Iterative(MatrixFreeSymmetricPart(), Operator.Identity, Size)
        : Inverses.Of(system.Matrix.SymmetricPart(workspace), route.Inner!.Value);

    private SymmetricInverses Inverses => new(workspace, options, state, InnerTolerance);

    /// <summary>Whether the options make the weight anything but As⁻¹.</summary>
    public static bool ShapesTheWeight(SolverOptions options) => options is null;

    /// <summary>Whether scaling A by a power of two leaves the iteration as it is.</summary>
    public static bool IsScaleInvariant(SolverOptions options) => !ShapesTheWeight(options);

    public IterativeMethod Build() => MethodCatalog.Create(route.Method, this);

    // An error made while the residual is small matters less, so the tolerance may grow as that falls.
    private Scalar InnerTolerance(Scalars scalars) => options.InnerTolerance is { } given
        ? scalars.Constant(given)
        : Scalar.Min(scalars.Constant(0.01), scalars.Constant(0.1) * outer.Target / outer.BestNorm);

    private Operator MatrixFreeSymmetricPart()
    {
        var mirrored = workspace.Vector(Size);
        return Operator.Symmetric((x, y) =>
        {
            a.Apply(x, y);
            a.ApplyTranspose(x, mirrored);
            y.Set((0.5 * y) + (0.5 * mirrored));
        });
    }
}
