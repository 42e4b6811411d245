using GpuSelfDual.Methods;
using GpuSelfDual.Preconditioners;
using GpuSelfDual.Solving.Planning;
using GpuSelfDual.Systems.Accuracy;
using GpuSelfDual.Vocabulary;

namespace GpuSelfDual.Solving.Running;

/// <summary>Plans the routes for a matrix, and climbs their <see cref="Ladder"/> from the one that worked last.</summary>
internal sealed class RouteRunner(
    SetupKeeper setups, AttemptRunner attempts, ConvergenceMonitor monitor, SolverOptions options, SolveState state, Iterates iterates)
{
    private readonly Rent rent = new();
    private List<Route> routes = [];
    private Route? first;
    private int plannedFor;

    /// <summary>The route that a solve would start with.</summary>
    public Route Current => first ?? new Route(options.Method, new NoPreconditioner(), "The solve ended before its set-up did.");

    /// <summary>Whether the attempt ends the solve, whatever other routes there are.</summary>
    public static bool IsFinal(SolveStatus status) => status is SolveStatus.Converged or SolveStatus.Cancelled or SolveStatus.TimeLimit;

    public SolveAttempt Run(bool hasHeadStart = false)
    {
        if (setups.System.IsRefreshed)
        {
            return attempts.Run(Current, isLast: false, _ => null).Attempt;
        }

        try
        {
            Plan();
        }
        catch (SetupException stopped)
        {
            return state.Record(Current, stopped.Status, 0, stopped.Message);
        }

        // A solve that is all but done would report a route that it never ran.
        bool keepsRoute = setups.IsTransposed || hasHeadStart || iterates.HasSmallResidual;
        var change = keepsRoute ? null : rent.Change(routes, first!, setups.IsStale);
        var outcome = Climb(new Ladder(routes, change ?? first!));
        bool isOnlyUnverified = !IsFinal(outcome.Status) && iterates.MeetsTolerance && iterates.IsLimitedByDoubles;
        return isOnlyUnverified ? state.Record(Current, SolveStatus.Converged, 0, StatusMessages.FewDigits(iterates.Error)) : outcome;
    }

    private SolveAttempt Climb(Ladder ladder)
    {
        SolveAttempt? singular = null;
        while (true)
        {
            var (attempt, outlook, race) = TryKeptThenFresh(ladder);
            if (IsFinal(attempt.Status))
            {
                // A b that no route solves says nothing about the next one, so only these ends move the starting point.
                first = ladder.Current;
                rent.Pay(attempt.Iterations * (setups.Prepared?.IterationCost ?? 0), attempt.ReusedSetup);
                return attempt;
            }

            singular ??= attempt.Status == SolveStatus.Singular ? attempt : null;
            if (outlook == Outlook.GaveWay)
            {
                ladder.GiveWay(race!.Shown);
            }
            else if (outlook == Outlook.Settled || attempt.Status == SolveStatus.MaxIterations
                || !ladder.TryNext(next => IsWorthTrying(next, attempt)))
            {
                return outlook == Outlook.Settled && attempt.Status == SolveStatus.Singular ? attempt : singular ?? attempt;
            }

            iterates.RestoreBest();
        }
    }

    private bool IsWorthTrying(Route route, SolveAttempt failed)
    {
        // Once x fits as well as doubles allow, only exact factors could tell more of it, and they are worth that only where cheap.
        if (iterates.IsLimitedByDoubles)
        {
            return route.Preconditioner.Kind == Preconditioner.Lu && setups.System.WholeSize <= SystemSizes.Small;
        }

        // No preconditioner makes an indefinite matrix fit for CG.
        return !(route.Method == SolverMethod.Cg && failed is { Method: SolverMethod.Cg, Status: SolveStatus.NotPositiveDefinite });
    }

    private (SolveAttempt Attempt, Outlook Outlook, Race? Race) TryKeptThenFresh(Ladder ladder)
    {
        // A stale set-up is renewed before anything gives way.
        Race? race = null;
        IRival? RivalOf(PreparedRoute ready) =>
            race = setups.IsStale || ready.Route.Trial is null ? null : new Race(ladder, ready, monitor);

        var (attempt, outlook) = attempts.Run(ladder.Current, ladder.IsLast, RivalOf);
        bool hasFailed = attempt.Status is SolveStatus.Stagnated or SolveStatus.Breakdown or SolveStatus.Diverged
            or SolveStatus.NotPositiveDefinite;
        if (hasFailed && outlook != Outlook.Settled && setups.IsStale)
        {
            iterates.RestoreBest();
            (attempt, outlook) = attempts.Run(ladder.Current, ladder.IsLast, RivalOf);
        }

        return (attempt, outlook, race);
    }

    // A route that is already set up goes first, if it is in the plan or needs only the symmetric part.
    private void Plan()
    {
        if (plannedFor == setups.Conversions)
        {
            return;
        }

        first = null;
        routes = state.SetUp(() => Planner.Plan(setups.System, options).ToList());
        plannedFor = setups.Conversions;
        rent.StartMatrix();
        first = routes[0];
        if (setups.Route is not { } kept)
        {
            return;
        }

        var same = routes.Find(kept.SetsUpLike);
        if (same is null && setups.HoldsSymmetricPart)
        {
            same = kept with { Reason = "It was set up for the same symmetric part.", Patience = Patiences.Inherited };
            routes.Insert(0, same);
        }

        if (same is not null)
        {
            first = same;
            setups.Relabel(same);
        }
    }
}
