using GpuSelfDual.Methods;
using GpuSelfDual.Preconditioners;
using GpuSelfDual.Preconditioners.Direct;
using GpuSelfDual.Preconditioners.Paired;
using GpuSelfDual.SelfDual.Weights;
using GpuSelfDual.Structure;
using GpuSelfDual.Systems;

namespace GpuSelfDual.Solving.Planning;

/// <summary>Lists the routes for the real form of a complex matrix: those through its turned real part, and then its factors.</summary>
internal sealed class ComplexChoice(DeviceSystem system, SolverOptions options, RouteMaker make)
{
    // A sector from K + iωM has a half-angle of at most 45°. A far wider one rests on sums of rows that may overstate it.
    private const double DoubtfulHalfAngle = 60;

    // The real part of As misses the wind. Where the iterated form takes longer than this for a digit, B·As·Bᴴ is the faster.
    private const int PatienceInWind = 14;

    private const string AsChosen = "The options chose it.";

    private readonly PairedMatrix paired = system.Solved.Paired!;

    private bool IsAutomatic => options.Method == SolverMethod.Auto;

    /// <summary>Null where the real form is best planned as any real matrix, as that of a Hermitian or a tiny one is.</summary>
    public List<Route>? Routes()
    {
        MethodFamily family = IsAutomatic ? MethodFamily.General : MethodCatalog.FamilyOf(options.Method);
        bool isLeftToChoose = options.Preconditioner == Preconditioner.Auto && !options.AsksForSymmetricPart;
        bool isTiny = IsAutomatic && isLeftToChoose && !system.IsOnAccelerator && DenseInverse.Suits(system.Solved.Entries!.Given);
        if (isTiny || make.Measured.IsSymmetric || family == MethodFamily.Symmetric || MethodCatalog.IsBuiltOnSymmetricPart(family))
        {
            return null;
        }

        using var part = new PartPlan(system, options, make, paired.Phase, paired.Sector?.HalfWidth ?? 0);
        if (family == MethodFamily.SelfDual)
        {
            return [.. SelfDual(options.Method, part)];
        }

        if (IsAutomatic && options.Preconditioner == Preconditioner.Auto && options.AsksForSymmetricPart)
        {
            bool mayBeIndefinite = options.Inner is InnerSolver.Minres or InnerSolver.Symmlq;
            return [.. SelfDual(mayBeIndefinite ? SolverMethod.SelfDualMinres : SolverMethod.SelfDualCg, part)];
        }

        return isLeftToChoose ? CheapestFirst(family, part) : [.. WithGivenPreconditioner(part)];
    }

    private static Route Weighted(Route route, PartPlan part) =>
        route with { Weight = new BothParts(part.Phase, part.Weight(route.Method, isIterated: true)) };

    private Recipe RecipeFor(Preconditioner name, SolverMethod method, PartPlan part) => name switch
    {
        Preconditioner.None => make.RecipeFor(name, method),
        Preconditioner.Jacobi or Preconditioner.Ilu or Preconditioner.Lu => new Straightened(make.RecipeFor(name, method)),
        _ => part.RecipeFor(name, method),
    };

    private IEnumerable<Route> WithGivenPreconditioner(PartPlan part)
    {
        var name = options.Preconditioner == Preconditioner.Auto ? Preconditioner.SymmetricPart : options.Preconditioner;
        SolverMethod[] methods = IsAutomatic ? [SolverMethod.BiCgStab, SolverMethod.Gmres] : [options.Method];
        return methods.Select((method, k) => make.With(method, RecipeFor(name, method, part), AsChosen) with
        {
            Patience = k + 1 < methods.Length ? Patiences.LastResort : Patiences.Unlimited,
        });
    }

    private Route Factors(SolverMethod method, PartPlan part)
    {
        const string Reason = "A sparse LU factorization costs less than iterating, or no phase lets an iteration converge.";
        var route = make.With(method, RecipeFor(Preconditioner.Lu, method, part), Reason) with { Patience = Patiences.Exact };
        return make.Pricing.Factored(route, make.FactorizationBytes);
    }

    private List<Route> CheapestFirst(MethodFamily family, PartPlan part)
    {
        var (method, surer) = IsAutomatic ? (SolverMethod.BiCgStab, SolverMethod.Gmres) : (options.Method, options.Method);
        List<Route> rungs = paired.Sector is null ? [] : [.. part.Approximations(method, family)];
        bool isIndefinite = paired.Sector is null || part.NeedsFactors;
        if (paired.Sector is { HalfWidth: > DoubtfulHalfAngle } sector)
        {
            using var narrow = new PartPlan(system, options, make, -(int)Math.Round(sector.OfDiagonal), 0);
            bool isShifted = narrow.NeedsFactors;
            rungs.InsertRange(0, isShifted ? [] : narrow.Approximations(method, family));
            isIndefinite &= isShifted;
        }

        var factors = Factors(surer, part);
        double iterating = isIndefinite ? double.MaxValue : rungs[0].Price?.Usual ?? 0;
        rungs.Insert(make.Pricing.Undercuts(factors.Price!, iterating) ? 0 : rungs.Count, factors);

        const string Patient = "Nothing else solved it, so incomplete factors of the whole matrix get more time.";
        rungs.AddRange(((SolverMethod[])[method, surer]).Distinct().Select(
            next => make.With(next, RecipeFor(Preconditioner.Ilu, next, part), Patient) with { Patience = Patiences.Long }));
        return IsAutomatic ? [.. rungs, ByRows(SolverMethod.SelfDualCg)] : rungs;
    }

    private Route ByRows(SolverMethod method)
    {
        const string Sure = "The row-scaled normal equations are definite for any nonsingular matrix, if slow to solve.";
        return make.With(method, Preconditioner.None, Sure) with { Weight = new RowWeight(), Patience = Patiences.LastResort };
    }

    private Route[] SelfDual(SolverMethod method, PartPlan part)
    {
        if (options.NamesApproximateInverse)
        {
            return [WithInverse(make.With(method, RecipeFor(options.Preconditioner, method, part), AsChosen), part)];
        }

        if (options.Inner != InnerSolver.Auto || options.Iterated is not null)
        {
            return WithGivenInner(method, part);
        }

        const string Reason = "Turned by a phase, the matrix has a definite Hermitian part, which favours the iterated form.";
        var iterated = Weighted(make.With(method, new SameAsWeight(), Reason), part);
        if (options.Preconditioner == Preconditioner.None)
        {
            return [iterated];
        }

        var factors = WithInverse(Factors(method, part), part) with { Patience = Patiences.SelfDual };
        var last = paired.Sector is null ? ByRows(method) : iterated with { Reason = "Nothing else solved it, so it gets more time." };
        if (paired.Sector is null || part.NeedsFactors)
        {
            return [factors, last];
        }

        var cycles = paired.IsSymmetric ? [] : part.Approximations(method, MethodFamily.Transposing);
        return cycles.FirstOrDefault(route => route.Preconditioner.Kind == Preconditioner.Multigrid) is { } cycle
            ? [iterated with { Patience = PatienceInWind }, WithInverse(cycle, part) with { Patience = Patiences.SelfDual }, factors, last]
            : [iterated with { Patience = Patiences.SelfDual }, factors, last];
    }

    // An accurate inverse of As takes in its imaginary part, unless the wind leaves that indefinite at this phase.
    private Route[] WithGivenInner(SolverMethod method, PartPlan part)
    {
        bool isIterated = options.Iterated == true;
        var weight = part.Weight(method, isIterated);
        var route = make.With(method, isIterated ? new SameAsWeight() : new NoPreconditioner(), AsChosen);
        var onRealPart = route with { Weight = new BothParts(part.Phase, weight) };
        bool isApproximate = part.Inner is InnerSolver.Jacobi or InnerSolver.Line or InnerSolver.Multigrid;
        return isApproximate || paired.IsSymmetric
            ? [onRealPart]
            : [route with { Weight = new Turned(part.Phase, weight), Patience = Patiences.BeforeSaferVariant }, onRealPart];
    }

    // The route's preconditioner becomes the B of B·As·Bᴴ. Exact factors need nothing of As.
    private Route WithInverse(Route route, PartPlan part) => paired.Sector is null || route.Preconditioner.Kind == Preconditioner.Lu
        ? make.SelfDualByRows(route)
        : Weighted(make.With(route.Method, new PairedInverse(part.Phase, route.Preconditioner), route.Reason), part);
}
