using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Operators;
using GpuSelfDual.Planning;
using GpuSelfDual.Recipes;
using GpuSelfDual.Systems;
using GpuSelfDual.Vocabulary;

namespace GpuSelfDual.Driver;

/// <summary>Tries the planned routes in turn, and keeps the one that works set up for the next solve.</summary>
internal sealed class RouteRunner(ComputeDevice device, SolverOptions options, SolveState state, Iterates iterates)
{
    // Within this factor of the target, another route may still gain the missing fraction of a digit.
    private const double NearMiss = 10;

    // Two digits.
    private const double SubstantialGain = 0.01;

    private readonly CycleRunner cycles = new(device.Root, iterates, state);
    private DeviceSystem? system;
    private List<Route> routes = [];
    private int first;
    private PreparedRoute? prepared;

    /// <summary>The route that a solve would start with.</summary>
    public Route Current =>
        routes.Count > 0 ? routes[first] : new Route(options.Method, new NoPreconditioner(), "The solve ended before its set-up did.");

    /// <summary>Whether what is set up would serve another matrix with the same symmetric part.</summary>
    public bool CanOutliveMatrix => prepared is { Route.NeedsOnlySymmetricPart: true };

    private DeviceSystem System => system!;

    public void Adopt(DeviceSystem next, bool keepSetup)
    {
        system = next;
        routes = [];
        first = 0;
        if (!keepSetup)
        {
            Release();
        }
    }

    public void Release()
    {
        prepared?.Workspace.Dispose();
        prepared = null;
    }

    public SolveAttempt Run()
    {
        try
        {
            routes = routes.Count > 0 ? routes : state.SetUp(Plan);
        }
        catch (SetupException stopped)
        {
            return state.Record(Current, stopped.Status, 0, stopped.Message);
        }

        SolveAttempt? singular = null;
        for (int step = 0; ; step++)
        {
            int index = (first + step) % routes.Count;
            bool isLast = step == routes.Count - 1;
            var (attempt, isHopeless) = Try(routes[index], isLast);
            if (attempt.Status is SolveStatus.Converged or SolveStatus.Cancelled or SolveStatus.TimeLimit)
            {
                // A b that no route solves says nothing about the next one, so only these ends move the starting point.
                first = index;
                return attempt;
            }

            singular ??= attempt.Status == SolveStatus.Singular ? attempt : null;
            if (isLast || isHopeless || attempt.Status == SolveStatus.MaxIterations)
            {
                return isHopeless && attempt.Status == SolveStatus.Singular ? attempt : singular ?? attempt;
            }

            iterates.RestoreBest();
        }
    }

    // A route that is already set up goes first.
    private List<Route> Plan()
    {
        List<Route> plan = [.. Planner.Plan(System, options)];
        if (prepared is { Route: var kept })
        {
            int index = plan.FindIndex(kept.SetsUpLike);
            if (index < 0)
            {
                plan.Insert(0, kept with { Reason = "It was set up for the same symmetric part.", Patience = Patiences.Inherited });
            }

            first = Math.Max(index, 0);
            prepared = prepared with { Route = plan[first] };
        }

        return plan;
    }

    // An attempt is hopeless if it shows that no other route would do better.
    private (SolveAttempt Attempt, bool IsHopeless) Try(Route route, bool isLast)
    {
        bool isPrepared = ReferenceEquals(prepared?.Route, route);
        int before = state.Iterations;
        SolveAttempt End(SolveStatus status, string? message = null)
        {
            var attempt = state.Record(route, status, state.Iterations - before, message, isPrepared);
            attempt.Hierarchy = ReferenceEquals(prepared?.Route, route) ? prepared.Hierarchy : [];
            return attempt;
        }

        if (iterates.HasConverged)
        {
            return (End(SolveStatus.Converged), false);
        }

        try
        {
            var ready = isPrepared ? prepared! : state.SetUp(() => Prepare(route));
            double inherited = before > 0 ? iterates.Best.Working : 1;
            var status = Iterate(ready);
            if (status == SolveStatus.Stagnated && IsMisledBy(inherited))
            {
                iterates.RestoreZero();
                status = Iterate(ready);
            }

            return Diagnose(status, isLast) is var (cause, message) ? (End(cause, message), true) : (End(status), false);
        }
        catch (SetupException failure)
        {
            device.Queue.Resume();
            return (End(failure.Status, failure.Message), false);
        }
    }

    // What a stalled route leaves is the part of the residual that is hardest to remove. A restarted method can be stuck on
    // that alone, though it converges from zero.
    private bool IsMisledBy(double inherited) => state.HasStalled
        && inherited <= SubstantialGain
        && iterates.Best.Working > SubstantialGain * inherited
        && !iterates.IsInconsistent
        && !iterates.IsAtRoundingLimit();

    // The cause of a stall that no other route would cure, or null if there is none.
    private (SolveStatus Status, string? Message)? Diagnose(SolveStatus status, bool isLast)
    {
        if (status is not (SolveStatus.Stagnated or SolveStatus.Breakdown or SolveStatus.Diverged))
        {
            return null;
        }

        bool isNearMiss = !iterates.MeetsTolerance && iterates.Best.Worst <= NearMiss * iterates.Tolerance;
        bool isWorthAnotherTry = isNearMiss && !isLast && System.Size <= SystemSizes.Small && !iterates.IsInconsistent;
        if (!isWorthAnotherTry && iterates.IsAtRoundingLimit())
        {
            // A reduction of the guess's residual is asked for only as far as rounding allows.
            return iterates.MeetsTolerance
                ? (SolveStatus.Converged, null)
                : (SolveStatus.Stagnated, StatusMessages.RoundingLimit(iterates.Best));
        }

        return iterates.IsInconsistent ? (SolveStatus.Singular, iterates.DescribeInconsistency()) : null;
    }

    private SolveStatus Iterate(PreparedRoute ready)
    {
        foreach (string note in ready.Notes)
        {
            state.Note(note);
        }

        return cycles.Run(ready.Method, ready.Route.Patience, options.MaxIterations);
    }

    private PreparedRoute Prepare(Route route)
    {
        state.Stop.ThrowIfStopped();
        Release();

        // The method reaches A through this object, so that it survives a change of matrix.
        var a = Operator.From((x, y) => System.Solved.A.Apply(x, y), (x, y) => System.Solved.A.ApplyTranspose(x, y));
        var entries = System.IsMatrixFree ? null : System.Solved.Matrix;
        var setup = new Setup(device.Root.Child(), System.Size, a, entries, state.Inner)
        {
            Outer = cycles.Monitor,
            Fields = System.Solved.Fields?.Labels(System.Size),
        };
        return prepared = PreparedRoute.Build(route, setup);
    }
}
