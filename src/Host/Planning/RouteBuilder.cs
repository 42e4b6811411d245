using GpuSelfDual.Devices;

namespace GpuSelfDual;

/// <summary>Sets a route up: it offers the operators that a method is made from, each built when first asked for.</summary>
internal sealed class RouteBuilder(
    Workspace workspace, DeviceSystem system, Operator a, Route route, SolverOptions options, SolveState state, ConvergenceMonitor outer)
{
    private Operator? weight;
    private string? note;

    public Workspace Workspace => workspace;

    public int Size => system.Size;

    public Operator A => a;

    /// <summary>Exact factors need only the few steps that refine their answer.</summary>
    public int Restart =>
        Math.Min(Size, route.Preconditioner == GpuSelfDual.Preconditioner.Lu ? Math.Min(options.Restart, 8) : options.Restart);

    /// <summary>M in AᵀMAx = AᵀMb.</summary>
    public Operator Weight => weight ??= route.Equilibrated
        ? Operator.Diagonal(workspace, Array.ConvertAll(Equilibration.RowScales(system.Matrix.Csr), scale => scale * scale))
        : options.Weight switch
        {
            null => SymmetricInverse(),
            { Matrix: { } matrix } => Normalized(matrix).ToOperator(workspace),
            { Operator: { } own } => own.ToOperator("the weight"),
            var formula => FromFormula(formula),
        };

    /// <summary>An approximation of (AᵀMA)⁻¹, or null for none.</summary>
    public Operator? SelfDualPreconditioner => route.Iterated ? Weight : options.CustomPreconditioner is null ? null : Preconditioner;

    /// <summary>Null unless the weight is applied by an inner iteration.</summary>
    public DriftGuard? Guard => SymmetricInverses.IsIteration(route.Inner) ? new DriftGuard(InnerTolerance) : null;

    /// <summary>An approximation of A⁻¹. Each use builds it anew.</summary>
    public Operator Preconditioner => route.Preconditioner switch
    {
        _ when route.Splits => Splitting(),
        GpuSelfDual.Preconditioner.None => Operator.Identity,
        GpuSelfDual.Preconditioner.Custom => options.CustomPreconditioner!.ToOperator("the custom preconditioner"),
        GpuSelfDual.Preconditioner.SymmetricPart => SymmetricInverse(),
        _ => PreconditionerFactory.Create(workspace, system, route, options),
    };

    private MethodFamily Family => MethodCatalog.FamilyOf(route.Method);

    // CG needs that of its weight, and every symmetric solver needs it of its preconditioner.
    private bool NeedsDefiniteInverse =>
        route.Iterated || route.Method == SolverMethod.SelfDualCg
            || Family is MethodFamily.Symmetric or MethodFamily.SymmetricSplitting;

    private double? InnerTolerance => route.AdaptsInnerTolerance ? null : options.InnerTolerance;

    private SymmetricInverses Inverses => new(
        workspace,
        options,
        state,
        InnerTolerance is { } given ? InnerTolerances.Fixed(given) : InnerTolerances.Adaptive(route.Method, outer));

    /// <summary>Whether scaling A by a power of two leaves the iteration as it is.</summary>
    public static bool IsScaleInvariant(SolverOptions options) => options.Weight?.IsScaleInvariant != false;

    public IterativeMethod Build()
    {
        var method = MethodCatalog.Create(route.Method, this);
        return note is null ? method : new Annotated(workspace, method, state, note);
    }

    // As⁻¹, or the approximation of it that the route names.
    private Operator SymmetricInverse() =>
        system.IsMatrixFree && options.SymmetricApproximation is null && SymmetricInverses.IsIteration(route.Inner)
            ? Inverses.Iterative(MatrixFreeSymmetricPart(), Operator.Identity, Size, route.Inner!.Value)
            : Invert(SymmetricPart(), NeedsDefiniteInverse);

    private Operator Invert(HostMatrix matrix, bool mustBeDefinite) =>
        mustBeDefinite ? Inverses.Of(matrix, route.Inner!.Value) : Inverses.OfAny(matrix, route.Inner!.Value);

    private HostMatrix SymmetricPart() =>
        options.SymmetricApproximation is { } given
            ? new HostMatrix(workspace, given, system.Scale)
            : system.Matrix.SymmetricPart(workspace);

    // A factor in M changes no iterate, but an extreme one would overflow its squares.
    private HostMatrix Normalized(SparseMatrix matrix) =>
        new(workspace, matrix, Math.ScaleB(1, -Math.Clamp(Math.ILogB(HostMatrix.LargestMagnitude(matrix.Values)), -1022, 1022)));

    private Operator FromFormula(Weight formula)
    {
        using var scratch = workspace.Child();
        var s = SymmetricPart();
        var spectrum = new SymmetricSpectrum(scratch, s, options.FactorizationBytes, state.Stop);
        var inverse = new Lazy<Operator>(() =>
            new SymmetricInverses(scratch, options, state, InnerTolerances.Fixed(1e-10)).OfAny(s, route.Inner!.Value));

        // The spectrum of As says little of the iterated form, or of a fixed approximation.
        bool isTunable = !route.Iterated && (route.Inner == InnerSolver.Exact || SymmetricInverses.IsIteration(route.Inner));
        var tuning = new WeightTuning(scratch, spectrum, isTunable ? a : null, Size, inverse, state.Stop);
        var (built, chosen) = new WeightBuilder(workspace, s, spectrum, tuning, Invert, NeedsDefiniteInverse).Build(formula);
        note = (chosen.Alpha, chosen.Beta) == (formula.Alpha, formula.Beta) ? null : $"The weight was chosen as {chosen}.";
        return built;
    }

    private Operator Splitting()
    {
        var inverse = SplittingOperators.Inverse(
            workspace, new HostMatrix(workspace, options.Splitting!, system.Scale), options.FactorizationBytes);
        return Family == MethodFamily.Stationary
            ? inverse
            : SplittingOperators.Transform(workspace, Size, a, inverse, route.Iterated);
    }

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

    // A set-up serves many solves, and each one's report should say what it chose.
    private sealed class Annotated(Workspace workspace, IterativeMethod method, SolveState state, string note)
        : IterativeMethod(workspace)
    {
        public override void Iterate(DeviceVector r, ConvergenceMonitor monitor)
        {
            if (!state.Notes.Contains(note))
            {
                state.Notes.Add(note);
            }

            method.Iterate(r, monitor);
        }
    }
}
