using GpuSelfDual.Methods;
using GpuSelfDual.Options;
using GpuSelfDual.Preconditioners;
using GpuSelfDual.Preconditioners.Blocks;
using GpuSelfDual.Preconditioners.Incomplete;
using GpuSelfDual.Preconditioners.Multigrid;
using GpuSelfDual.Structure;
using GpuSelfDual.Systems;
using GpuSelfDual.Vocabulary;
using static System.FormattableString;

namespace GpuSelfDual.Solving.Planning;

/// <summary>
/// Lists the preconditioners that might suit a matrix, from the cheapest to build to the dearest, each with a price. A cheap one is
/// left out if even a hopeful price for it is above the next one's. Otherwise the solve itself shows whether it will do.
/// </summary>
internal sealed class Rungs(DeviceSystem system, RouteMaker make)
{
    // The iterations of a cheap route are priced as if all went well, so it must promise to save this factor.
    private const double Hope = 1.25;

    // With a condition number of κ, BiCGSTAB takes about this many times √κ iterations a digit. Incomplete factors take a third.
    private const double IterationsPerRoot = 0.62, ShareWithFactors = 1.0 / 3;

    // What it takes a digit with a preconditioner that suits the matrix, whatever its size.
    private const double WithStructuredCycle = 0.6, WithAlgebraicCycle = 1.5, WithBlocks = 5;

    // In each iteration, factors in an arbitrary order carry a pure wind through about so many unknowns, and a weaker one by its share.
    private const double CarriedByFactors = 8;

    // A row that sums to this share of its magnitudes is within a small factor of its diagonal.
    private const double DominantMass = 0.25;

    // The iterations that show a rate. A cycle or the blocks first take out a few outlying eigenvalues.
    private const int ShortTrial = 3, TrialOfCycle = 8, TrialOfBlocks = 20;

    private readonly Measurements measured = make.Measured;
    private readonly Pricing pricing = make.Pricing;

    private int Patience => system.WholeSize <= SystemSizes.Small ? Patiences.SmallSystem : Patiences.LargeSystem;

    /// <summary>The grid that structured multigrid would use, if any.</summary>
    private GridBox? Grid =>
        system.Solved is { Fields: null, NearNull: null } && measured.IsDiffusive ? system.Solved.Matrix.AnyGrid : null;

    private Cost Reordering => measured.IsScattered ? Costs.OfReordering(pricing.Size) : default;

    /// <summary>Some are always there, and can be built for any matrix.</summary>
    public IEnumerable<Route> For(SolverMethod method, MethodFamily family)
    {
        bool isSymmetric = family == MethodFamily.Symmetric;
        bool mayRent = family is MethodFamily.General or MethodFamily.Symmetric;
        List<Route> routes = [.. Hierarchies(method, isSymmetric)];
        if (family == MethodFamily.General && CoupledRungs.Suit(system.Solved))
        {
            return new CoupledRungs(system.Solved, make, Patience).Before(method, ByStructure(method, family), routes);
        }

        var factors = Factors(method);
        bool hasBlocks = system.Solved.Constraints is not null;
        if (factors.Preconditioner is SaddleFactors && family == MethodFamily.General && IsCheaper(factors, Blocks(method)))
        {
            return [factors, .. ByStructure(method, family), .. routes];
        }

        if (!hasBlocks && (routes.Count == 0 || (mayRent && Grid is null && IsCheaper(factors, routes[0]))))
        {
            routes.Insert(0, factors);
        }
        else if (!isSymmetric)
        {
            routes.Add(factors with { Price = null, Reason = "No hierarchy solved it, so incomplete factors are tried." });
        }

        if (mayRent && !hasBlocks && Diagonal(method, routes[0]) is { } diagonal)
        {
            routes.Insert(0, diagonal);
        }

        return [.. isSymmetric ? [] : ByStructure(method, family), .. routes];
    }

    /// <summary>The iterations that incomplete factors take a digit, with this share of mass in a domain so many points across.</summary>
    public static double PerDigitWithFactors(double mass, double side) =>
        ShareWithFactors * IterationsPerRoot / Math.Sqrt(Math.Max(0, mass) + (1 / (side * side)));

    public static bool IsCheaper(Route route, Route other) => Hope * route.Price!.Usual < other.Price!.Usual;

    private IEnumerable<Route> ByStructure(SolverMethod method, MethodFamily family)
    {
        if (measured.IsLines)
        {
            const string Reason = "The matrix is tridiagonal, or made of independent lines.";
            yield return make.With(method, Preconditioner.Line, Reason) with { Patience = Patiences.Exact };
        }

        if (family != MethodFamily.Normal && system.Solved.Constraints is not null)
        {
            yield return Blocks(method);
        }

        // A sweep across the wind takes one line after another, which suits a few cores but would leave a GPU idle.
        bool sweepSuitsDevice = system.Ranks.Can(Ability.Sweep) && (!system.IsOnAccelerator || measured.IsCalmAcrossLines);
        if (family == MethodFamily.General && measured.IsDiffusive && measured.SuitsSweep && sweepSuitsDevice)
        {
            const string Reason = "Convection in one direction dominates on a grid, so one sweep of line solves nearly solves it.";
            var route = make.With(method, Preconditioner.Sweep, Reason) with { Trial = Patience };
            yield return route with { Patience = measured.NeedsUpwinding ? Patiences.CentredConvection : Patiences.Sweep };
        }
    }

    private Route Blocks(SolverMethod method)
    {
        var split = system.Solved.Constraints!;
        string reason = Invariant($"The matrix is a saddle point with {split.Bound.Length:N0} constraints.");
        var route = make.With(method, Preconditioner.Saddle, reason) with { Patience = Patiences.Saddle, Trial = TrialOfBlocks };

        // Where a mass dominates, as in a porous medium, the Schur complement is a Laplacian, and the blocks do as well as its cycle.
        double mass = Math.Min(1, split.MassOf(system.Solved.Entries!.Given) / DominantMass);
        return pricing.Priced(route, Costs.OfBlocks(pricing.Size), double.Lerp(WithBlocks, WithAlgebraicCycle, mass));
    }

    // No mass or wind shortens a pressure's reach, so the iterations must cross the graph, and come back: a step of it each.
    private Route AcrossSaddle(Route route)
    {
        const string Reason = "The saddle point is few elements across, so its incomplete factors are tried first.";
        route = route with { Reason = Reason, Patience = Patience, Trial = TrialOfCycle };
        return pricing.Priced(route, Costs.OfSaddleFactors(pricing.Size), Math.Max(1, 2 * pricing.Depth / Price.UsualDigits));
    }

    // Where rows differ by decades a few may be stiff ties, which the diagonal cannot see, so all must be dominant.
    private Route? Diagonal(SolverMethod method, Route next)
    {
        const string Reason = "The diagonal dominates, or the mass of a time step does, and it needs no set-up.";
        var route = make.With(method, Preconditioner.Jacobi, Reason) with { Patience = Patience, Trial = ShortTrial };

        // Couplings that outweigh the diagonal widen the spectrum, and centred convection takes a step for each cell that it crosses.
        double PerDigit(double mass) => (IterationsPerRoot * Math.Max(1, measured.MeanRow) / Math.Sqrt(mass)) + measured.MeanUpwinding;
        Route WithMass(double mass) => pricing.Priced(route, Costs.OfDiagonal(pricing.Size), PerDigit(mass));
        bool MightDo(double mass) => mass > 0 && IsCheaper(WithMass(mass), next);

        bool isEven = !system.Solved.IsUneven && !system.Solved.ScalesRows;
        double mass = isEven && measured.HasPositiveDiagonal && MightDo(measured.Mass) ? measured.Mass
            : MightDo(measured.SampledDominance) ? Dominance.Of(system.Solved)
            : 0;
        return MightDo(mass) ? WithMass(mass) : null;
    }

    // Smooth errors die by mass, by the boundary of at best a cube, or once a wind has carried them out. Until then the residual
    // stays level, so it is not judged.
    private Route Factors(SolverMethod method)
    {
        const string Reason = "A wind or the mass of a time step may leave no smooth error, so incomplete factors are tried first.";
        var route = make.With(method, Preconditioner.Ilu, Reason);
        if (route.Preconditioner is SaddleFactors)
        {
            return AcrossSaddle(route);
        }

        // Block factors solve within an element, so only the steps between elements count. A cube's diagonal is three sides of them.
        double side = route.Preconditioner is BlockIncompleteLu ? Math.Max(1, pricing.Depth / 3.0) : Math.Cbrt(system.WholeSize);
        double byMass = Price.UsualDigits * PerDigitWithFactors(measured.Mass, side);

        // Rows that gain are skew by a reaction, which carries nothing away.
        double byWind = measured.MayBeDefinite ? measured.WindPath / (CarriedByFactors * measured.SkewShare) : double.PositiveInfinity;
        int trial = byWind < byMass ? Math.Max(ShortTrial, (int)byWind) : ShortTrial;
        route = route with { Patience = Patience, Trial = trial };
        double perDigit = Math.Max(1, double.MinNumber(byMass, byWind) / Price.UsualDigits);
        var cost = route.Preconditioner is BlockIncompleteLu
            ? Costs.OfBlockFactors(pricing.Size, system.Solved.Points!.Size)
            : Costs.OfIncompleteFactors(pricing.Size);
        return pricing.Priced(route, cost + Reordering, perDigit);
    }

    private Route AlgebraicCycle(Route route) =>
        pricing.Priced(route, Costs.OfAlgebraicCycle(pricing.Size) + Reordering, WithAlgebraicCycle);

    private IEnumerable<Route> Hierarchies(SolverMethod method, bool isSymmetric)
    {
        int patience = !isSymmetric ? Patience : system.WholeSize <= SystemSizes.Small ? Patiences.SmallDefinite : Patiences.Long;
        Route With(Recipe cycle, string reason) => make.With(method, cycle, reason) with { Patience = patience, Trial = TrialOfCycle };
        if (!isSymmetric && (measured.HasDenseRow || measured.HasZeroDiagonal))
        {
            yield break;
        }

        if (Grid is { } grid)
        {
            // Centred convection slows either hierarchy. Any other stall may come from the lines and their coarsening.
            var route = With(new MultigridCycle(), $"The matrix is a convection-diffusion stencil on a {grid}.");
            yield return pricing.Priced(route, Costs.OfStructuredCycle(pricing.Size), WithStructuredCycle);
            if (!measured.NeedsUpwinding)
            {
                yield return AlgebraicCycle(With(new AlgebraicCycle(), "The structured hierarchy was slow, so an algebraic one is tried."));
            }
        }
        else if (measured.IsDiffusive)
        {
            string unknowns = system.Solved.Fields is { } fields ? $"there are {fields}" : "there is no grid";
            string reason = $"Smooth errors need a hierarchy, and {unknowns}, so it is algebraic.";
            yield return isSymmetric && CoupledRungs.DefiniteHierarchyFor(system) is { } onPoints
                ? pricing.Priced(With(onPoints, reason), Costs.OfPointCycle(pricing.Size, system.Solved.Points!.Size), WithAlgebraicCycle)
                : AlgebraicCycle(With(new MultigridCycle(), reason));
        }
        else if (system.Ranks.Can(Ability.Equilibration))
        {
            const string Reason = "The matrix may resemble diffusion once its rows are scaled.";
            yield return AlgebraicCycle(With(new Equilibrated(new MultigridCycle()), Reason));
        }
    }
}
