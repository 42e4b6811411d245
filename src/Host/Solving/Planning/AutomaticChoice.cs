using GpuSelfDual.Methods;
using GpuSelfDual.Options;
using GpuSelfDual.Preconditioners;
using GpuSelfDual.Preconditioners.Direct;
using GpuSelfDual.SelfDual.Weights;
using GpuSelfDual.Systems;
using GpuSelfDual.Vocabulary;

namespace GpuSelfDual.Solving.Planning;

/// <summary>Joins the preconditioners that might suit a matrix to methods, and puts the routes that cannot fail behind them.</summary>
internal sealed class AutomaticChoice(DeviceSystem system, RouteMaker make)
{
    // A shift of σ relative to the row, on a graph of depth d, leaves about σd²/7 negative eigenvalues in 2D. Multigrid bears a few.
    private const double StrongShift = 100;

    // Two for the forecast, and one for the ordering.
    private const int ScatteredTrips = 3;

    private readonly Measurements measured = make.Measured;
    private readonly Rungs rungs = new(system, make);

    private bool IsSmall => system.WholeSize <= SystemSizes.Small;

    /// <summary>The routes when nothing is given.</summary>
    public IEnumerable<Route> Routes()
    {
        Route[] general = [.. Approximations(SolverMethod.BiCgStab, MethodFamily.General)];
        List<Route> ladder = [.. WithDiagonalWeight(), .. measured.IsDefiniteLike && !measured.IsLines ? ForCg(SolverMethod.Cg) : []];

        // Where CG fails the matrix is indefinite, which only the last of these bears.
        bool triesCg = ladder.Exists(route => route.Method == SolverMethod.Cg);
        ladder = [.. ladder, .. triesCg ? general.Select(Unpriced) : general];

        Route[] factors = Factorization(SolverMethod.Gmres);
        Route[] selfDual = [.. new SelfDualChoice(system, make).AfterStalls(general)];
        if (factors is [var direct] && WhyFactorsComeFirst(direct, ladder) is { } reason)
        {
            return [direct with { Reason = reason }, .. ladder, .. selfDual, .. LastResorts(general[^1])];
        }

        // On a small matrix the factorization is cheaper than waiting.
        Route[] surer = IsSmall ? [.. factors, .. selfDual] : [.. selfDual, .. factors];
        return [.. ladder, .. surer, .. LastResorts(general[^1])];
    }

    /// <summary>The preconditioners worth trying for a method that the user named. The last can always be built.</summary>
    public IEnumerable<Route> Preconditioned(SolverMethod method, MethodFamily family)
    {
        if (family == MethodFamily.Symmetric)
        {
            var simple = measured.HasPositiveDiagonal ? Preconditioner.Jacobi : Preconditioner.None;
            var definite = measured.HasPositiveDiagonal && !measured.SuitsJacobiWeight ? ForCg(method) : [];
            return [.. definite, make.With(method, simple, "It is positive definite for this matrix.")];
        }

        var factors = IsSmall ? Factorization(method).Select(Unpriced) : [];
        return [.. Approximations(method, family), .. factors, make.With(method, Preconditioner.None, "No preconditioner helped.")];
    }

    /// <summary>None where the matrix is spread over ranks.</summary>
    public Route[] Factorization(SolverMethod method)
    {
        const string Reason = "A sparse LU factorization costs less than iterating, or the iterations stalled.";
        var factors = SparseLu.WithScaling(make.FactorizationBytes, mayRound: true);
        var route = make.With(method, factors, Reason) with { Patience = Patiences.Exact };
        return system.Ranks.Can(Ability.Factorization) ? [make.Pricing.Factored(route, make.FactorizationBytes)] : [];
    }

    /// <summary>A method with each approximation of A⁻¹ that might suit the matrix, the cheapest first.</summary>
    public IEnumerable<Route> Approximations(SolverMethod method, MethodFamily family) => rungs.For(method, family);

    private static Route Unpriced(Route route) => route with { Price = null };

    private IEnumerable<Route> ForCg(SolverMethod method) => rungs.For(method, MethodFamily.Symmetric);

    private IEnumerable<Route> WithDiagonalWeight()
    {
        const string Reason = "The symmetric part is diagonally dominant, so its diagonal is a good weight and needs no set-up.";
        bool suits = !measured.IsLines && !measured.IsSymmetric && measured.SuitsJacobiWeight;
        return suits ? make.WithDiagonalWeight(SolverMethod.SelfDualCg, Reason) : [];
    }

    // Null unless the matrix shows, before any iteration, that they will be the cheapest.
    private string? WhyFactorsComeFirst(Route factors, List<Route> ladder)
    {
        if (measured is { IsLines: false, NegativeShift: > 0 and double shift } && !IsSmall && system.Solved.Constraints is null
            && shift * make.Pricing.Depth * make.Pricing.Depth > StrongShift && factors.Price!.IsFinite)
        {
            return "A negative shift makes the matrix strongly indefinite, which leaves a sparse LU factorization.";
        }

        // Scattered rows slow the forecast's searches and the factors' ordering as they do the reordering, unless all fit the caches.
        bool missesCaches = !IsSmall && measured.IsScattered;
        double scatter = missesCaches ? ScatteredTrips * make.Pricing.Of(Costs.OfReordering(make.Pricing.Size).Build) : 0;
        bool pays = make.Pricing.Undercuts(factors.Price!, (ladder[0].Price?.Usual ?? 0) - scatter);
        return pays ? "Its sparse LU factors cost less than iterating would." : null;
    }

    private IEnumerable<Route> LastResorts(Route iterative)
    {
        const string Patient = "Nothing else solved it, so GMRES, which cannot break down, gets more time.";
        yield return make.With(SolverMethod.Gmres, iterative.Preconditioner, Patient) with { Patience = Patiences.Long };

        const string Sure = "CG on the row-scaled normal equations converges for any nonsingular matrix, if slowly.";
        var normal = make.With(SolverMethod.SelfDualCg, Preconditioner.None, Sure);
        yield return normal with { Weight = new RowWeight(), Patience = Patiences.LastResort };
    }
}
