using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Operators;
using GpuSelfDual.Systems;
using GpuSelfDual.Systems.Accuracy;
using GpuSelfDual.Vocabulary;
using static System.FormattableString;

namespace GpuSelfDual.Solving.Running;

/// <summary>Solves on one device: it brings the matrix and the vectors there, has the routes run, and reports.</summary>
internal sealed class SolveEngine
{
    private readonly ComputeDevice device;
    private readonly SolverOptions options;
    private readonly SolveState state;
    private readonly Iterates iterates;
    private readonly SetupKeeper setups;
    private readonly RouteRunner routes;
    private readonly BoundRunner bounds;

    public SolveEngine(ComputeDevice device, SolverOptions options, SolveState state, int size)
    {
        this.device = device;
        this.options = options;
        this.state = state;
        iterates = new Iterates(device.Root, size, options.ErrorTolerance);
        var cycles = new CycleRunner(device.Root, iterates, state);
        setups = new SetupKeeper(device, options, state, cycles.Monitor);
        var attempts = new AttemptRunner(setups, cycles, new Refinement(device.Root, iterates, cycles, state), options, state, iterates);
        routes = new RouteRunner(setups, attempts, cycles.Monitor, options, state, iterates);
        bounds = new BoundRunner(setups, routes, options, state, iterates);
    }

    public SolveReport Solve(SystemSource source, UserVectors vectors, double tolerance, HeadStart? headStart)
    {
        // A callback that threw may have left the device halted.
        device.Queue.Resume();
        iterates.Tolerance = tolerance;
        setups.IsTransposed = vectors.IsTransposed;

        var outcome = SolveAs(SystemForm.Cheapest, source, vectors, headStart);
        if (setups.NeedsHostToReplan(outcome.Status))
        {
            outcome = SolveAs(SystemForm.Reformulated, source, vectors);
        }

        if (MayBeMisledByReformulation(outcome))
        {
            outcome = SolveAsGiven(source, vectors, outcome);
        }

        (outcome, double? errorBound) = bounds.Run(outcome);
        AddNotes(outcome);
        iterates.WriteBest(vectors);
        return new SolveReport(state.Conclude(outcome, device.Name) with
        {
            Fit = iterates.Best,
            IsMatrixFree = !source.HasEntries,
            ErrorEstimate = iterates.Error,
            EnergyErrorBound = errorBound,
        });
    }

    /// <summary>Null unless the route of the last solve can serve several columns at once.</summary>
    public BundleRunner? OpenBundle() => BundleRunner.For(device.Root, setups.System.Solved, setups.Prepared, state.Stop);

    public bool CanShare(BundleRunner bundle) => ReferenceEquals(bundle.Parts, setups.Prepared?.Parts);

    /// <summary>Brings some columns near their solutions together.</summary>
    public void Share(BundleRunner bundle, ColumnSolve[] columns, int maxIterations)
    {
        double goal = options.Tolerance;
        iterates.Tolerance = options.Tolerance;
        bundle.Clear();
        foreach (var (lane, column) in columns.Index())
        {
            iterates.Load(column.Vectors);
            iterates.Begin(setups.System, column.Vectors, options.ResidualReduction);
            if (!iterates.HasSmallResidual)
            {
                iterates.SetFixedUnknowns();
                bundle.SetResidual(lane, iterates.R);
                goal = Math.Min(goal, iterates.Goal);
            }
        }

        bundle.Run(goal, Math.Min(maxIterations, options.MaxIterations), options.Progress);
    }

    // x is not written until the end, so each form starts from the user's own vectors.
    private SolveAttempt SolveAs(SystemForm form, SystemSource source, UserVectors vectors, HeadStart? headStart = null)
    {
        iterates.Load(vectors);
        var interruption = Admit(form, source, mayStop: !vectors.HasGuess);
        if (interruption is null)
        {
            iterates.Begin(setups.Judged, vectors, options.ResidualReduction);
        }

        if (state.History.Count == 0)
        {
            state.History.Add(iterates.Residual);
        }

        if (interruption is not null)
        {
            bool isSolved = iterates.HasConverged && options.ErrorBoundTolerance is null;
            return isSolved
                ? state.Record(routes.Current, SolveStatus.Converged)
                : state.Record(routes.Current, interruption.Status, 0, interruption.Message);
        }

        Take(headStart);
        return routes.Run(hasHeadStart: headStart is not null);
    }

    // Without the matrix a guess has no residual to report, so with one the conversion runs to its end.
    private SetupException? Admit(SystemForm form, SystemSource source, bool mayStop)
    {
        device.Workers.Checkpoint = mayStop ? state.Stop.ThrowIfStopped : () => { };
        try
        {
            setups.Admit(source, form, routes.Current);
            return null;
        }
        catch (SetupException stopped)
        {
            return stopped;
        }
        finally
        {
            device.Workers.Checkpoint = state.Stop.ThrowIfStopped;
        }
    }

    private void Take(HeadStart? start)
    {
        if (start is null || iterates.HasSmallResidual)
        {
            return;
        }

        iterates.SetFixedUnknowns();
        var lookback = start.Bundle.GetCorrection(start.Lane, iterates.Saved, iterates.R);
        iterates.Correct(lookback);
        state.Inherit(start.Bundle.History, start.Time);
        state.Note(Invariant($"{start.Columns} right-hand sides shared their iterations, and the history is that of all together."));
    }

    private bool MayBeMisledByReformulation(SolveAttempt outcome)
    {
        bool isUnsolved = outcome.Status is SolveStatus.Singular or SolveStatus.Stagnated or SolveStatus.Breakdown or SolveStatus.Diverged
            || (outcome.Status == SolveStatus.Converged && !iterates.IsAccurate);
        return isUnsolved && setups.System.Solved.RestsOnGuess && !(outcome.Status == SolveStatus.Stagnated && iterates.IsAccurate);
    }

    // Whichever x is the better stands, with its own explanation.
    private SolveAttempt SolveAsGiven(SystemSource source, UserVectors vectors, SolveAttempt first)
    {
        using var scratch = device.Root.Child();
        var reformulated = iterates.SetAside(scratch);
        var second = SolveAs(SystemForm.AsGiven, source, vectors);
        if (iterates.Beats(reformulated))
        {
            return second;
        }

        iterates.Restore(reformulated);
        setups.Distrust();
        return first;
    }

    private void AddNotes(SolveAttempt outcome)
    {
        if (iterates.NullSpaceNote is { } note)
        {
            state.Note(note);
        }

        if (outcome.Status != SolveStatus.Converged)
        {
            return;
        }

        if (iterates.HoldsGuess && state.Iterations == 0 && options.ResidualReduction is null)
        {
            state.Note(StatusMessages.UnchangedGuess);
        }

        if (!iterates.IsAccurate)
        {
            state.Note(StatusMessages.FewDigits(iterates.Error));
        }
    }
}
