using GpuSelfDual.Preconditioners;
using GpuSelfDual.Preconditioners.Blocks;
using GpuSelfDual.Structure;
using GpuSelfDual.Systems;
using static System.FormattableString;

namespace GpuSelfDual.Solving.Planning;

/// <summary>
/// The rungs for several fields at each point. Sums over a row mean nothing where its entries differ in their units, so these are
/// chosen and priced from the pattern alone, and the solve shows whether they will do.
/// </summary>
internal sealed class CoupledRungs(SolvedSystem system, RouteMaker make, int patience)
{
    // What BiCGSTAB takes a digit where the rung suits the matrix.
    private const double WithFactors = 2, WithTwoStages = 3, WithCycle = 1;

    // The iterations that show a rate. The residual mixes the fields' units, and often rises at first.
    private const int Trial = 8;

    // The two stages first take out the outlying eigenvalues that wells and fronts leave. BiCGSTAB strays among them, and a short
    // cycle of GMRES forgets them.
    private const int StepsOfTwoStages = 60;

    private readonly Pricing pricing = make.Pricing;
    private readonly Points points = system.Points!;

    /// <summary>A saddle point with no stabilization has no field to build on. Near-null vectors shape their own hierarchy.</summary>
    public static bool Suit(SolvedSystem system) =>
        system is { Fields: not null, Points: not null, NearNull: null, Constraints: null or { IsStabilized: true } };

    /// <summary>Null unless they suit the system, and it has an elliptic field.</summary>
    public static Recipe? HierarchyFor(SolvedSystem system) => !Suit(system) || system.Points!.Elliptic is null ? null
        : PointDetection.IsTwoSided(system.Entries!.Given, system.Points) ? new PointMultigrid()
        : new TwoStage();

    /// <summary>The same for a symmetric definite matrix, as in elasticity. A GPU does better with the hierarchy that it builds.</summary>
    public static Recipe? DefiniteHierarchyFor(DeviceSystem system) =>
        !system.IsOnAccelerator && Suit(system.Solved) && system.Solved is { Points.Elliptic: not null, Constraints: null }
            ? new PointMultigrid { IsDefinite = true }
            : null;

    /// <summary>Puts them before the routes that a single field would have, whose hierarchies then wait until these have failed.</summary>
    public IEnumerable<Route> Before(SolverMethod method, IEnumerable<Route> byStructure, IEnumerable<Route> hierarchies)
    {
        string reason = Invariant($"Each point has {points.Size} coupled fields, so incomplete factors of their blocks are tried first.");
        var factors = Costs.OfBlockFactors(pricing.Size, points.Size);
        var first = Priced(make.With(method, Preconditioner.Ilu, reason), factors, WithFactors);
        if (points.Elliptic is not int slot)
        {
            return [first, .. byStructure, .. hierarchies];
        }

        var second = HierarchyFor(system) is PointMultigrid ? OnAllFields(method) : OnOneField(method, slot, factors);

        // An elliptic field leaves errors as smooth as its mass and its domain allow, and that is at best a cube.
        first = Priced(first, factors, Math.Max(WithFactors, Rungs.PerDigitWithFactors(points.Mass, Math.Cbrt(points.Count))));
        Route[] both = Rungs.IsCheaper(first, second) ? [first, second] : [second, first with { Price = null }];
        return [.. both, .. byStructure, .. hierarchies.Select(route => route with { Price = null })];
    }

    private Route OnAllFields(SolverMethod method)
    {
        string reason = Invariant($"Each point has {points.Size} fields that spread both ways, so the hierarchy is on whole points.");
        return Priced(make.With(method, new PointMultigrid(), reason), Costs.OfPointCycle(pricing.Size, points.Size), WithCycle);
    }

    private Route OnOneField(SolverMethod method, int slot, Cost factors)
    {
        string reason = Invariant($"Field {slot + 1} of {points.Size} is elliptic and carries the others, so only it has a hierarchy.");
        var field = pricing.Size with { Rows = points.Count, Entries = pricing.Size.Entries / points.Size / points.Size };
        var cost = factors + Costs.OfAlgebraicCycle(field) + Costs.OfRestriction(pricing.Size, points.Size);
        var route = make.With(method, new TwoStage(), reason);
        if (make.MayChooseMethod)
        {
            route = route with { Method = SolverMethod.Gmres, Restart = Math.Min(system.Size, Math.Max(route.Restart, StepsOfTwoStages)) };
        }

        return Priced(route, cost, WithTwoStages) with { Trial = StepsOfTwoStages };
    }

    private Route Priced(Route route, Cost cost, double perDigit) =>
        pricing.Priced(route with { Patience = patience, Trial = Trial }, cost, perDigit);
}
