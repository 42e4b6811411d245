using GpuSelfDual.Methods;
using GpuSelfDual.Options;
using GpuSelfDual.Preconditioners;
using GpuSelfDual.Preconditioners.Blocks;
using GpuSelfDual.Preconditioners.Direct;
using GpuSelfDual.Preconditioners.Incomplete;
using GpuSelfDual.Preconditioners.Multigrid;
using GpuSelfDual.Preconditioners.Multigrid.Structured;
using GpuSelfDual.Preconditioners.Simple;
using GpuSelfDual.SelfDual.Inverses;
using GpuSelfDual.SelfDual.Weights;
using GpuSelfDual.Systems;
using GpuSelfDual.Vocabulary;

namespace GpuSelfDual.Solving.Planning;

/// <summary>Turns the names in the options into recipes for one system, and joins them to methods.</summary>
internal sealed class RouteMaker(DeviceSystem system, SolverOptions options)
{
    // Exact factors need only the few steps of GMRES that refine their answer.
    private const int RefinementSteps = 8;

    // Below this sum over a row of As, its diagonal is within a factor of 3 of it in every direction.
    private const double DominantSymmetricSum = 0.5;

    private readonly Lazy<Measurements> measurements = new(() => new Measurements(system.Solved));

    public Measurements Measured => measurements.Value;

    public Pricing Pricing { get; } = new(system);

    public bool MayChooseMethod => options.Method == SolverMethod.Auto;

    public long FactorizationBytes => options.FactorizationBytes;

    private ScaledMatrix? Approximation => options.SymmetricApproximation is { } given ? system.Scaling.Of(given) : null;

    public Route With(SolverMethod method, Preconditioner preconditioner, string reason) =>
        With(method, RecipeFor(preconditioner, method), reason);

    public Route With(SolverMethod method, Recipe preconditioner, string reason)
    {
        int restart = preconditioner.Kind == Preconditioner.Lu ? Math.Min(options.Restart, RefinementSteps) : options.Restart;
        return new Route(method, preconditioner, reason)
        {
            Restart = (int)Math.Min(system.WholeSize, restart),
            Preparation = system.Solved.Description,
        };
    }

    /// <summary>The one place that lists the preconditioners.</summary>
    public Recipe RecipeFor(Preconditioner name, SolverMethod method) => name switch
    {
        Preconditioner.Jacobi => new DiagonalSolver(),
        Preconditioner.Line => new LineSolver(),
        Preconditioner.Sweep => new LineSweep(),
        Preconditioner.Ilu when system.Solved.Points is not null && !NeedsDefiniteInverse(method) => new BlockIncompleteLu(),
        Preconditioner.Ilu when system is { Solved.Constraints: not null, IsOnAccelerator: false } && !NeedsDefiniteInverse(method) =>
            new SaddleFactors(),
        Preconditioner.Ilu => new Reordered(new IncompleteLu { MustBeDefinite = NeedsDefiniteInverse(method) }),
        Preconditioner.Multigrid when CoupledRungs.HierarchyFor(system.Solved) is { } coupled && MayBeUnsymmetric(method) => coupled,
        Preconditioner.Multigrid when CoupledRungs.DefiniteHierarchyFor(system) is { } onPoints && Measured.IsDefiniteLike => onPoints,
        Preconditioner.Multigrid => new MultigridCycle(),
        Preconditioner.SymmetricPart => SymmetricPart(method, Inner(mustBeAccurate: false)),
        Preconditioner.Lu => SparseLu.WithScaling(options.FactorizationBytes),
        Preconditioner.Saddle => new BlockPreconditioner(),
        Preconditioner.Custom => system.Scaling.OfInverse(options.CustomPreconditioner!, "the custom preconditioner"),
        _ => system.Solved.IsUneven && !options.DescribesMatrix && !IsSelfDual(method) ? new Balanced() : new NoPreconditioner(),
    };

    public Recipe SymmetricPart(SolverMethod method, InnerSolver inner) =>
        new OnSymmetricPart(Inverse(method, inner, isIterated: false), Approximation);

    public Route SelfDual(SolverMethod method, InnerSolver inner, bool isIterated, string reason)
    {
        var preconditioner = isIterated
            ? new SameAsWeight()
            : RecipeFor(options.CustomPreconditioner is null ? Preconditioner.None : Preconditioner.Custom, method);
        var inverse = Inverse(method, inner, isIterated);
        return With(method, preconditioner, reason) with
        {
            Weight = options.Weight switch
            {
                null => new OnSymmetricPart(inverse, Approximation),
                { Matrix: { } matrix } => new MatrixWeight(matrix),
                { Operator: { } own } => new CustomOperator(own, "the weight"),
                var formula => new FormulaWeight(formula, inverse, Approximation, isIterated),
            },
        };
    }

    /// <summary>The iterated form with the diagonal as its weight. A large grid takes most of its steps as Chebyshev's.</summary>
    public IEnumerable<Route> WithDiagonalWeight(SolverMethod method, string reason)
    {
        var route = SelfDual(method, InnerSolver.Jacobi, isIterated: true, reason) with { Patience = Patiences.CentredConvection };
        if (system.WholeSize > SystemSizes.Small && !Measured.HasDenseRow && ChebyshevPolynomial.Suits(system.Solved.Matrix))
        {
            yield return route with { Preconditioner = new ChebyshevPolynomial(), Patience = Patiences.Polynomial };
        }

        yield return route;
    }

    /// <summary>A self-dual method preconditioned by B·As·Bᵀ.</summary>
    public Route SelfDual(SolverMethod method, InnerSolver inner, Recipe b, string reason) =>
        With(method, new SelfDualInverse(b, inner == InnerSolver.Jacobi ? Middle.Diagonal : Middle.SymmetricPart), reason) with
        {
            Weight = new OnSymmetricPart(Inverse(method, inner, isIterated: true)),
        };

    /// <summary>The same with the row scales as its weight, which needs nothing of As.</summary>
    public Route SelfDualByRows(Route plain) =>
        With(plain.Method, new SelfDualInverse(plain.Preconditioner, Middle.RowSizes), plain.Reason) with { Weight = new RowWeight() };

    /// <summary>A fixed-point iteration takes B⁻¹ itself, and any other method the transform that it gives.</summary>
    public Recipe Splitting(MethodFamily family)
    {
        var inverse = new SplittingInverse(system.Scaling.Of(options.Splitting!), options.FactorizationBytes);
        return family == MethodFamily.Stationary ? inverse : new SplittingTransform(inverse, options.Iterated != false);
    }

    /// <summary>How to apply As⁻¹: as the options say, or else as suits its structure and size.</summary>
    public InnerSolver Inner(bool mustBeAccurate)
    {
        if (options.Inner != InnerSolver.Auto)
        {
            return options.Inner;
        }

        if (options.SymmetricApproximation is not null)
        {
            return InnerSolver.Exact;
        }

        bool allowsIndefinite = options.Method is SolverMethod.SelfDualMinres or SolverMethod.SelfDualSymmlq;
        var iterative = allowsIndefinite ? InnerSolver.Minres : InnerSolver.Cg;
        if (system.IsMatrixFree)
        {
            return iterative;
        }

        if (Measured.IsLines || Measured.LargestSymmetric == 0 || !Measured.HasPositiveDiagonal)
        {
            return system.Ranks.Can(Ability.Factorization) ? InnerSolver.Exact : iterative;
        }

        if (!mustBeAccurate && Measured.LargestSymmetric < DominantSymmetricSum)
        {
            return InnerSolver.Jacobi;
        }

        if (system.Size <= SystemSizes.Small && system.Ranks.Can(Ability.Factorization))
        {
            return InnerSolver.Exact;
        }

        return mustBeAccurate ? iterative : InnerSolver.Multigrid;
    }

    private static bool IsSelfDual(SolverMethod method) => MethodCatalog.FamilyOf(method) == MethodFamily.SelfDual;

    // CG needs that of its weight, and every symmetric solver needs it of its preconditioner.
    private static bool NeedsDefiniteInverse(SolverMethod method) =>
        method == SolverMethod.SelfDualCg || MethodCatalog.FamilyOf(method) is MethodFamily.Symmetric or MethodFamily.SymmetricSplitting;

    private bool MayBeUnsymmetric(SolverMethod method) => !NeedsDefiniteInverse(method) && !Measured.IsDefiniteLike;

    private SymmetricInverse Inverse(SolverMethod method, InnerSolver inner, bool isIterated) => new(inner, options.FactorizationBytes)
    {
        MustBeDefinite = isIterated || NeedsDefiniteInverse(method),
        InnerPreconditioner = options.InnerPreconditioner,
        Tolerance = options.InnerTolerance,
        OuterMethod = method,
    };
}
