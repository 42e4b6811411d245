using GpuSelfDual.Devices;

namespace GpuSelfDual;

/// <summary>Tries the planned routes in turn, and keeps the one that works set up for the next solve.</summary>
internal sealed class RouteRunner(ComputeDevice device, SolverOptions options, SolveState state, Iterates iterates)
{
    // For a route that was kept from an earlier matrix, although the plan for this one lacks it.
    private const int InheritedPatience = 200;

    private readonly CycleRunner cycles = new(device.Root, iterates, state);
    private DeviceSystem? system;
    private List<Route> routes = [];
    private int first;
    private (Route Route, Workspace Workspace, IterativeMethod Method)? prepared;

    /// <summary>The route that a solve would start with.</summary>
    public Route Current =>
        routes.Count > 0 ? routes[first] : new Route(options.Method, Preconditioner.None, "The solve ended before its set-up did.");

    /// <summary>Whether what is set up would serve another matrix with the same symmetric part.</summary>
    public bool CanOutliveMatrix => prepared is { Route.NeedsOnlySymmetricPart: true };

    public void Adopt(DeviceSystem next, bool keepSetup)
    {
        (system, routes, first) = (next, [], 0);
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
            var attempt = Try(routes[index], isLast: step == routes.Count - 1);
            if (attempt.Status is SolveStatus.Converged or SolveStatus.Cancelled or SolveStatus.TimeLimit)
            {
                // A b that no route solves says nothing about the next one, so only these ends move the starting point.
                first = index;
                return attempt;
            }

            singular ??= attempt.Status == SolveStatus.Singular ? attempt : null;
            if (attempt.Status == SolveStatus.MaxIterations || attempt.Message == StatusMessages.RoundingLimit || step == routes.Count - 1)
            {
                return singular ?? attempt;
            }

            iterates.RestoreBest();
        }
    }

    // A route that is already set up goes first.
    private List<Route> Plan()
    {
        List<Route> plan = [.. Planner.Plan(system!, options, device.IsAccelerator)];
        if (prepared is { } kept)
        {
            int index = plan.FindIndex(route => route with { Reason = kept.Route.Reason, Patience = kept.Route.Patience } == kept.Route);
            if (index < 0)
            {
                plan.Insert(0, kept.Route with { Reason = "It was set up for the same symmetric part.", Patience = InheritedPatience });
            }

            first = Math.Max(index, 0);
            prepared = kept with { Route = plan[first] };
        }

        return plan;
    }

    private SolveAttempt Try(Route route, bool isLast)
    {
        var kept = ReferenceEquals(prepared?.Route, route) ? prepared?.Method : null;
        int before = state.Iterations;
        SolveAttempt End(SolveStatus status, string? message = null) =>
            state.Record(route, status, state.Iterations - before, message, kept is not null);
        if (iterates.HasConverged)
        {
            return End(SolveStatus.Converged);
        }

        try
        {
            var method = kept ?? state.SetUp(() => Prepare(route));
            state.BeginAttempt(route.Patience, iterates.BestResidual);
            var status = cycles.Run(method, options.MaxIterations);

            // Near the limit another route may still gain the missing fraction of a digit, if trying it is cheap.
            bool isHopeless = status is SolveStatus.Stagnated or SolveStatus.Breakdown or SolveStatus.Diverged
                && (isLast || system!.Size > Planner.SmallSize || iterates.BestResidual > 10 * iterates.Target)
                && iterates.IsAtRoundingLimit();
            return isHopeless ? End(SolveStatus.Stagnated, StatusMessages.RoundingLimit) : End(status);
        }
        catch (SetupException failure)
        {
            device.Queue.Resume();
            return End(failure.Status, failure.Message);
        }
    }

    private IterativeMethod Prepare(Route route)
    {
        state.Stop.ThrowIfStopped();
        Release();
        var workspace = device.Root.Child();
        try
        {
            // The method reaches A through this object, so that it survives a change of matrix.
            var a = Operator.From((x, y) => system!.A.Apply(x, y), (x, y) => system!.A.ApplyTranspose(x, y));
            var scaled = options with { CustomPreconditioner = options.CustomPreconditioner?.Times(1 / Math.Abs(system!.Scale)) };
            var method = new RouteBuilder(workspace, system!, a, route, scaled, state, cycles.Monitor).Build();
            prepared = (route, workspace, method);
            return method;
        }
        catch
        {
            workspace.Dispose();
            throw;
        }
    }
}
