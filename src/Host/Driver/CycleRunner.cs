using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Methods;
using GpuSelfDual.Systems;
using GpuSelfDual.Vocabulary;

namespace GpuSelfDual.Driver;

/// <summary>Runs a method in cycles, each from the true residual, until that meets the target or stops improving.</summary>
internal sealed class CycleRunner
{
    // No recurrence is trusted to fall further than this in one cycle, nor, after it has drifted, than the second.
    private const double FullReach = 1e-16;
    private const double ReachAfterDrift = 1e-3;

    private readonly Iterates iterates;
    private readonly SolveState state;
    private readonly Scalars scalars;

    public CycleRunner(Workspace workspace, Iterates iterates, SolveState state)
    {
        (this.iterates, this.state, scalars) = (iterates, state, workspace.Scalars());
        Monitor = new ConvergenceMonitor(workspace, state.Stop, Halt.Converged, iterates.Saved)
        {
            Observer = norm => state.Record(norm / iterates.BNorm),
        };
    }

    public ConvergenceMonitor Monitor { get; }

    public SolveStatus Run(IterativeMethod method, int maxIterations)
    {
        bool hasDrifted = false;
        for (int failures = 0; ;)
        {
            if (Verdict(maxIterations) is { } status)
            {
                return status;
            }

            // Aiming below the target after a drift keeps a near miss from repeating.
            double before = iterates.BestResidual;
            double goal = hasDrifted
                ? Math.Max(iterates.Target / 2, ReachAfterDrift * iterates.Residual)
                : Math.Max(iterates.Target, FullReach * iterates.Residual);
            var halt = RunCycle(method, goal, maxIterations - state.Iterations);
            if (halt == Halt.Indefinite && !iterates.HasConverged)
            {
                return SolveStatus.NotPositiveDefinite;
            }

            // A restart is routine and need only gain something. Any other end must have gained a good deal.
            hasDrifted = halt == Halt.Converged && !(iterates.Residual <= 2 * goal);
            failures = iterates.BestResidual < (halt is Halt.None or Halt.Restart ? 0.9999 : 0.5) * before ? 0 : failures + 1;
            bool isLost = halt == Halt.Diverged || !double.IsFinite(iterates.Residual);
            if (failures > (isLost ? 0 : 1))
            {
                return Verdict(maxIterations)
                    ?? (isLost ? SolveStatus.Diverged : halt == Halt.Breakdown ? SolveStatus.Breakdown : SolveStatus.Stagnated);
            }

            if (isLost)
            {
                iterates.RestoreBest();
            }
        }
    }

    private SolveStatus? Verdict(int maxIterations) =>
        iterates.HasConverged ? SolveStatus.Converged
        : state.Stop.Status is { } stopped ? stopped
        : state.Iterations >= maxIterations ? SolveStatus.MaxIterations
        : state.HasStalled ? SolveStatus.Stagnated
        : null;

    private Halt RunCycle(IterativeMethod method, double goal, int maxIterations)
    {
        Halt halt;
        try
        {
            Monitor.Start(
                iterates.X, scalars.Constant(iterates.Residual * iterates.BNorm), scalars.Constant(goal * iterates.BNorm), maxIterations);
            method.Iterate(iterates.R, Monitor);
            halt = Monitor.Finish();
        }
        catch (SetupException stopped) when (stopped.IsInterruption)
        {
            // A transpose is set up on first use, which is within the iteration.
            Monitor.Finish();
            halt = Halt.Interrupted;
        }

        scalars.Queue.Resume();
        iterates.Review(alsoSaved: !Monitor.EndedAtBest);
        return halt;
    }
}
