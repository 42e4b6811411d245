using GpuSelfDual.Solving.Planning;

namespace GpuSelfDual.Solving.Running;

/// <summary>
/// What the solves of a kept solver have spent on iterations. Many solves are renting too, and may repay a set-up that none would alone.
/// </summary>
internal sealed class Rent
{
    // Factors are bought only if each later solve then costs at most this share.
    private const double WorthwhileShare = 0.5;

    // A hierarchy's price is for steady diffusion. Under the mass of a time step it may take this share of those iterations.
    private const double HopefulShare = 0.5;

    // Trying a hierarchy wastes at most this share of what the set-up before it has cost in iterations.
    private const double TrialShare = 0.5;

    private double onMatrix, onSetup, last;

    // The route that was left for a hierarchy, and what its last solve cost.
    private (Route Route, double Cost)? left;
    private bool hasHierarchyLost;

    public void StartMatrix() => onMatrix = 0;

    public void Pay(double cost, bool isSetupReused)
    {
        last = cost;
        onMatrix += cost;
        onSetup = (isSetupReused ? onSetup : 0) + cost;
    }

    /// <summary>Another route that the next solve should start with, or null. Stale factors would not be exact.</summary>
    public Route? Change(List<Route> routes, Route current, bool isStale) =>
        AfterTrial(routes, current) ?? (isStale ? null : Factors(routes, current)) ?? Hierarchy(routes, current);

    // One solve shows whether the hierarchy is the cheaper. If not, it is never tried again.
    private Route? AfterTrial(List<Route> routes, Route current)
    {
        if (left is not var (route, cost))
        {
            return null;
        }

        left = null;
        bool isRunning = current.Preconditioner.Kind == Preconditioner.Multigrid;
        hasHierarchyLost = !isRunning || last > cost;
        return isRunning && hasHierarchyLost ? routes.Find(route.SetsUpLike) : null;
    }

    private Route? Factors(List<Route> routes, Route current)
    {
        var factors = routes.Find(route => route is { Preconditioner.Kind: Preconditioner.Lu, Price: not null });
        if (factors is null || ReferenceEquals(factors, current) || !(factors.Price!.Of(0, onMatrix) < onMatrix))
        {
            return null;
        }

        // Should they fail, they are not tried again until as much has been spent once more.
        onMatrix = 0;
        return (factors.Price.Closer?.Value ?? factors.Price).PerSolve <= WorthwhileShare * last ? factors : null;
    }

    // Only what one set-up has served counts, since a hierarchy would wear out as soon.
    private Route? Hierarchy(List<Route> routes, Route current)
    {
        var hierarchy = routes.Find(route => route is { Preconditioner.Kind: Preconditioner.Multigrid, Price: not null });
        bool mayClimb = !hasHierarchyLost && current.Preconditioner.Kind is Preconditioner.Jacobi or Preconditioner.Ilu;
        if (!mayClimb || hierarchy?.Price is not { } price
            || price.Build > TrialShare * onSetup || HopefulShare * Price.UsualDigits * price.PerDigit > last)
        {
            return null;
        }

        left = (current, last);
        return hierarchy;
    }
}
