using GpuSelfDual.Devices;

namespace GpuSelfDual;

/// <summary>Solves on one device: it tries the planned routes in turn, and keeps the one that works for the next solve.</summary>
internal sealed class SolveEngine(ComputeDevice device, SolverOptions options, SolveState state, int size)
{
    private (Iterates Iterates, CycleRunner Runner)? loop;
    private DeviceSystem? system;
    private IReadOnlyList<Route> routes = [];
    private (int Index, Workspace Workspace, IterativeMethod Method)? prepared;
    private EnergyBound? bound;

    private Iterates Iterates => loop!.Value.Iterates;

    public SolveReport Solve<TVectors>(SystemSource source, TVectors vectors) where TVectors : IUserVectors, allows ref struct
    {
        loop ??= state.SetUp(() =>
        {
            var iterates = new Iterates(device.Root, size);
            return (iterates, new CycleRunner(device.Root, iterates, state));
        });

        // A callback that threw may have left the device halted.
        device.Queue.Resume();
        Iterates.Load(vectors);
        Iterates.Target = options.Tolerance;

        // Without the matrix a guess has no residual to report, so with one the conversion runs to its end.
        device.Workers.Checkpoint = vectors.HasGuess ? () => { } : state.Stop.ThrowIfStopped;
        var outcome = Adopt(source);
        device.Workers.Checkpoint = state.Stop.ThrowIfStopped;
        if (outcome is null)
        {
            Iterates.Begin(system!, vectors);
        }

        if (state.History.Count == 0)
        {
            state.History.Add(Iterates.Residual);
        }

        double? errorBound = null;
        outcome ??= SolveAndBound(out errorBound);
        Iterates.WriteBest(vectors);
        return new SolveReport(state.Attempts, outcome, state.History, device.Name)
        {
            RelativeResidual = Iterates.BestResidual,
            InnerIterations = state.InnerIterations,
            EnergyErrorBound = errorBound,
            Notes = state.Notes,
            SetupTime = state.SetupTime,
            SolveTime = state.Elapsed - state.SetupTime,
        };
    }

    // Puts a new or replaced matrix on the device. Returns null unless that was interrupted.
    private SolveAttempt? Adopt(SystemSource source)
    {
        try
        {
            system = ReferenceEquals(system?.Source, source) ? system : state.SetUp(() => Convert(source));
            return null;
        }
        catch (SetupException stopped)
        {
            var route = new Route(options.Method, Preconditioner.None, "The solve stopped before its set-up was done.");
            return Record(route, stopped.Status, 0, stopped.Message);
        }
    }

    private DeviceSystem Convert(SystemSource source)
    {
        var next = new DeviceSystem(device.Root, source, RouteBuilder.IsScaleInvariant(options));
        if (prepared is not { } kept || !routes[kept.Index].NeedsOnlySymmetricPart || !SymmetricParts.AreEqual(device.Root, system!, next))
        {
            Release();
            routes = [];
        }

        bound?.Dispose();
        bound = null;
        system?.Dispose();
        return next;
    }

    private SolveAttempt SolveAndBound(out double? errorBound)
    {
        errorBound = null;
        var outcome = TryRoutes();
        if (!options.ComputeErrorBound && options.ErrorBoundTolerance is null)
        {
            return outcome;
        }

        try
        {
            state.Stop.ThrowIfStopped();
            bound ??= state.SetUp(() => new EnergyBound(device.Root, system!.Matrix, options, state.Stop));
            while ((errorBound = Iterates.BNorm == 0 ? 0 : Iterates.BoundError(bound)) > options.ErrorBoundTolerance && outcome.Status == SolveStatus.Converged)
            {
                // The bound falls about as the residual does.
                Iterates.Target = Iterates.BestResidual * options.ErrorBoundTolerance.Value / errorBound.Value / 2;
                Iterates.RestoreBest();
                outcome = Iterates.BestResidual > 0 ? TryRoutes() : Record(routes[0], SolveStatus.Stagnated, 0, StatusMessages.RoundingLimit);
            }

            return outcome;
        }
        catch (SetupException failure)
        {
            errorBound = null;
            state.Notes.Add($"There is no error bound. {failure.Message}");
            return options.ErrorBoundTolerance is null ? outcome : Record(routes[prepared?.Index ?? 0], failure.Status, 0, failure.Message);
        }
    }

    private SolveAttempt TryRoutes()
    {
        if (routes.Count == 0)
        {
            routes = state.SetUp(() => Planner.Plan(system!, options, device.IsAccelerator));
        }

        int first = prepared?.Index ?? 0;
        for (int step = 0; ; step++)
        {
            var attempt = Try((first + step) % routes.Count);
            bool isFinal = attempt.Status is SolveStatus.Converged or SolveStatus.MaxIterations or SolveStatus.Cancelled or SolveStatus.TimeLimit;
            if (isFinal || attempt.Message == StatusMessages.RoundingLimit)
            {
                return attempt;
            }

            if (step == routes.Count - 1)
            {
                return state.Attempts.Find(earlier => earlier.Status == SolveStatus.Singular) ?? attempt;
            }

            Iterates.RestoreBest();
        }
    }

    private SolveAttempt Try(int index)
    {
        var route = routes[index];
        if (Iterates.BestResidual <= Iterates.Target)
        {
            return Record(route, SolveStatus.Converged, 0);
        }

        int before = state.Iterations;
        try
        {
            var method = prepared?.Index == index ? prepared.Value.Method : state.SetUp(() => Prepare(index));
            state.BeginAttempt(route.Patience, Iterates.BestResidual);
            var status = loop!.Value.Runner.Run(method, options.MaxIterations);

            // Near the limit another route may still gain the missing fraction of a digit, if trying it is cheap.
            bool isHopeless = status is SolveStatus.Stagnated or SolveStatus.Breakdown or SolveStatus.Diverged
                && (index == routes.Count - 1 || size > Planner.SmallSize || Iterates.BestResidual > 10 * Iterates.Target) && Iterates.IsAtRoundingLimit();
            return isHopeless
                ? Record(route, SolveStatus.Stagnated, state.Iterations - before, StatusMessages.RoundingLimit)
                : Record(route, status, state.Iterations - before);
        }
        catch (SetupException failure)
        {
            device.Queue.Resume();
            return Record(route, failure.Status, state.Iterations - before, failure.Message);
        }
    }

    private IterativeMethod Prepare(int index)
    {
        Release();
        state.Stop.ThrowIfStopped();
        var workspace = device.Root.Child();
        try
        {
            // The method reaches A through the engine, so that it survives a change of matrix.
            var a = Operator.From((x, y) => system!.A.Apply(x, y), (x, y) => system!.A.ApplyTranspose(x, y));
            var method = new RouteBuilder(workspace, system!, a, routes[index], options, state, loop!.Value.Runner.Monitor).Build();
            prepared = (index, workspace, method);
            return method;
        }
        catch
        {
            workspace.Dispose();
            throw;
        }
    }

    private void Release()
    {
        prepared?.Workspace.Dispose();
        prepared = null;
    }

    private SolveAttempt Record(Route route, SolveStatus status, int iterations, string? message = null)
    {
        state.Attempts.Add(new SolveAttempt(route, status, iterations, message ?? StatusMessages.For(status)));
        return state.Attempts[^1];
    }
}
