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
                return singular ?? attempt;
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
        SolveAttempt End(SolveStatus status, string? message = null) =>
            state.Record(route, status, state.Iterations - before, message, isPrepared);

        if (iterates.HasConverged)
        {
            return (End(SolveStatus.Converged), false);
        }

        try
        {
            var status = Iterate(isPrepared ? prepared! : state.SetUp(() => Prepare(route)));
            bool hasStalled = status is SolveStatus.Stagnated or SolveStatus.Breakdown or SolveStatus.Diverged;
            bool isWorthAnotherTry = !isLast && System.Size <= SystemSizes.Small && iterates.BestResidual <= NearMiss * iterates.Target;
            return hasStalled && !isWorthAnotherTry && iterates.IsAtRoundingLimit()
                ? (End(SolveStatus.Stagnated, StatusMessages.RoundingLimit), true)
                : (End(status), false);
        }
        catch (SetupException failure)
        {
            device.Queue.Resume();
            return (End(failure.Status, failure.Message), false);
        }
    }

    private SolveStatus Iterate(PreparedRoute ready)
    {
        foreach (string note in ready.Notes)
        {
            state.Note(note);
        }

        state.BeginAttempt(ready.Route.Patience, iterates.BestResidual);
        return cycles.Run(ready.Method, options.MaxIterations);
    }

    private PreparedRoute Prepare(Route route)
    {
        state.Stop.ThrowIfStopped();
        Release();

        // The method reaches A through this object, so that it survives a change of matrix.
        var a = Operator.From((x, y) => System.A.Apply(x, y), (x, y) => System.A.ApplyTranspose(x, y));
        var entries = System.IsMatrixFree ? null : System.Matrix;
        var setup = new Setup(device.Root.Child(), System.Size, a, entries, state.Inner) { Outer = cycles.Monitor };
        return prepared = PreparedRoute.Build(route, setup);
    }
}
