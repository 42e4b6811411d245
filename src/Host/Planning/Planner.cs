namespace GpuSelfDual;

/// <summary>Reads the options as a list of routes to try in turn, filling in what they leave automatic.</summary>
internal sealed class Planner
{
    /// <summary>Up to this many unknowns, a sparse factorization takes a fraction of a second.</summary>
    public const int SmallSize = 20_000;

    private const string AsChosen = "The options chose it.";

    private readonly DeviceSystem system;
    private readonly SolverOptions options;
    private readonly bool isAccelerator;
    private readonly Lazy<Measurements> measurements;

    private Planner(DeviceSystem system, SolverOptions options, bool isAccelerator)
    {
        (this.system, this.options, this.isAccelerator) = (system, options, isAccelerator);
        measurements = new(() => new Measurements(system));
    }

    private Measurements Measured => measurements.Value;

    private AutomaticChoice Automatic => new(system, Measured, isAccelerator);

    private bool IsSymmetric => !system.IsMatrixFree && Measured.IsSymmetric;

    public static IReadOnlyList<Route> Plan(DeviceSystem system, SolverOptions options, bool isAccelerator)
    {
        Route[] routes = [.. new Planner(system, options, isAccelerator).Routes()];
        if (options.InnerTolerance > options.Tolerance && SymmetricInverses.IsIteration(routes[^1].Inner))
        {
            const string Reason = "The fixed inner tolerance did not solve it, so the tolerance adapts.";
            var last = routes[^1];
            routes = [.. routes[..^1], last with { Patience = 500 }, last with { AdaptsInnerTolerance = true, Reason = Reason }];
        }

        if (options.Method != SolverMethod.Auto || routes.Length == 1)
        {
            routes[^1] = routes[^1] with { Patience = Route.Unlimited };
        }

        return routes;
    }

    public static bool AsksForSymmetricPart(SolverOptions options) =>
        options.Inner != InnerSolver.Auto || options.Iterated == true || ShapesTheWeight(options);

    /// <summary>Whether the options make the weight anything but As⁻¹.</summary>
    private static bool ShapesTheWeight(SolverOptions options) =>
        options.Weight is not null || options.SymmetricApproximation is not null;

    private IEnumerable<Route> Routes()
    {
        if (options.Splitting is not null)
        {
            return Split();
        }

        var given = options.CustomPreconditioner is not null ? Preconditioner.Custom : options.Preconditioner;
        if (options.Method == SolverMethod.Auto && !(given == Preconditioner.Auto && AsksForSymmetricPart(options)))
        {
            return given != Preconditioner.Auto || system.IsMatrixFree
                ? MethodsFor(given == Preconditioner.Auto ? Preconditioner.None : given)
                : Automatic.Routes();
        }

        var method = options.Method != SolverMethod.Auto ? options.Method
            : options.Inner is InnerSolver.Minres or InnerSolver.Symmlq ? SolverMethod.SelfDualMinres : SolverMethod.SelfDualCg;
        var family = MethodCatalog.FamilyOf(method);
        if (family == MethodFamily.Symmetric && !system.IsMatrixFree && !IsSymmetric)
        {
            throw new ArgumentException(
                $"{method} needs a symmetric matrix, and this one is not. Use its self-dual form, or the automatic method.");
        }

        return family switch
        {
            MethodFamily.SelfDual => SelfDual(method, given == Preconditioner.Custom ? given : Preconditioner.None),
            _ when MethodCatalog.IsBuiltOnSymmetricPart(family)
                && given is Preconditioner.Auto or Preconditioner.None or Preconditioner.SymmetricPart =>
                [new Route(method, Preconditioner.SymmetricPart, AsChosen) { Inner = Inner(mustBeAccurate: true) }],
            _ when given != Preconditioner.Auto => [Given(method, given, AsChosen)],
            _ when AsksForSymmetricPart(options) => [Given(method, Preconditioner.SymmetricPart, AsChosen)],
            _ when system.IsMatrixFree => [new Route(method, Preconditioner.None, AsChosen)],
            MethodFamily.Normal =>
                [new Route(method, Preconditioner.None, AsChosen) { Patience = 500 }, .. Preconditioned(method, family)],
            _ => Preconditioned(method, family),
        };
    }

    // Patience is counted in steps of BiCGSTAB. A step of BiCG does half as much, and one on normal equations far less.
    private IEnumerable<Route> Preconditioned(SolverMethod method, MethodFamily family)
    {
        long factor = family switch { MethodFamily.Transposing => 3, MethodFamily.Normal => 10, _ => 1 };
        return Automatic.Preconditioned(method, family).Select(
            route => route with { Patience = (int)Math.Min(factor * route.Patience, Route.Unlimited) });
    }

    private IEnumerable<Route> Split()
    {
        bool isStationary = options.Method != SolverMethod.Auto && MethodCatalog.FamilyOf(options.Method) == MethodFamily.Stationary;
        var routes = options.Method == SolverMethod.Auto
            ? GeneralMethods(Preconditioner.None)
            : [new Route(options.Method, Preconditioner.None, AsChosen)];
        return routes.Select(route => route with { Splits = true, Iterated = !isStationary && options.Iterated != false });
    }

    private Route[] MethodsFor(Preconditioner preconditioner) =>
        IsSymmetric && preconditioner is Preconditioner.None or Preconditioner.Jacobi or Preconditioner.Multigrid
            ? [Given(SolverMethod.Cg, preconditioner, "The matrix is symmetric.") with { Patience = 2000 },
                .. GeneralMethods(preconditioner)]
            : GeneralMethods(preconditioner);

    private Route[] GeneralMethods(Preconditioner preconditioner) =>
    [
        Given(SolverMethod.BiCgStab, preconditioner, "BiCGSTAB has short recurrences and needs no transpose.") with { Patience = 2000 },
        Given(SolverMethod.Gmres, preconditioner, "BiCGSTAB stalled, and GMRES cannot break down."),
    ];

    private IEnumerable<Route> SelfDual(SolverMethod method, Preconditioner preconditioner)
    {
        // Whoever names a weight means that weight, not an approximation of it.
        InnerSolver? inner = options.Weight is { Kind: WeightKind.Custom } ? null : Inner(mustBeAccurate: options.Weight is not null);
        var route = new Route(method, preconditioner, AsChosen) { Inner = inner, Iterated = options.Iterated == true };
        if (options.Inner != InnerSolver.Auto || options.Iterated is not null || preconditioner != Preconditioner.None
            || system.IsMatrixFree || ShapesTheWeight(options) || !Measured.HasPositiveDiagonal)
        {
            yield return route;
            yield break;
        }

        // The iterated form's condition number grows with ρ(As⁻¹Aa)², and the plain form's with that of As.
        bool isPlainFirst = !Measured.SuitsJacobiWeight && Measured.MeanSkew > 0.7;
        yield return route with
        {
            Iterated = !isPlainFirst,
            Patience = 1000,
            Reason = isPlainFirst
                ? "The skew part dominates, which favours the plain form."
                : "The symmetric part is strong, which favours the iterated form.",
        };
        yield return route with { Iterated = isPlainFirst, Patience = 2000, Reason = "The other form did not solve it." };
        if (method != SolverMethod.SelfDualCg && (isPlainFirst || inner != InnerSolver.Exact))
        {
            yield return route with { Inner = InnerSolver.Exact, Reason = "A factorization also takes an indefinite symmetric part." };
        }
    }

    private Route Given(SolverMethod method, Preconditioner preconditioner, string reason) => new(method, preconditioner, reason)
    {
        Inner = preconditioner == Preconditioner.SymmetricPart ? Inner(mustBeAccurate: false) : null,
        Upwinded = preconditioner == Preconditioner.Ilu && !system.IsMatrixFree && Measured.NeedsUpwinding,
    };

    private InnerSolver Inner(bool mustBeAccurate)
    {
        if (options.Inner != InnerSolver.Auto)
        {
            return options.Inner;
        }

        if (options.SymmetricApproximation is not null)
        {
            return InnerSolver.Exact;
        }

        var iterative = options.Method is SolverMethod.SelfDualMinres or SolverMethod.SelfDualSymmlq
            ? InnerSolver.Minres
            : InnerSolver.Cg;
        if (system.IsMatrixFree)
        {
            return iterative;
        }

        bool isDominant = Measured.HasPositiveDiagonal && Measured.LargestSymmetric < 0.5;
        return Measured.IsLines || Measured.LargestSymmetric == 0 ? InnerSolver.Exact
            : isDominant && !mustBeAccurate ? InnerSolver.Jacobi
            : system.Size <= SmallSize || !Measured.HasPositiveDiagonal ? InnerSolver.Exact
            : mustBeAccurate ? iterative : InnerSolver.Multigrid;
    }
}
