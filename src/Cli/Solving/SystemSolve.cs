using GpuSelfDual.Cli.Input;
using GpuSelfDual.Cli.Output;

namespace GpuSelfDual.Cli.Solving;

/// <summary>One set-up from scratch and a solve of each right-hand side with it.</summary>
internal sealed record SystemSolve(SolveSummary Summary, double[][] Solutions)
{
    public bool WasCancelled => Summary.Columns.Any(column => column.Status == SolveStatus.Cancelled);

    /// <summary>Solves after a short rehearsal, so that the times hold no compilation.</summary>
    public static SystemSolve RunWarm(
        InputSystem system, SolverOptions options, string activity, ProgressBar progress, CancellationToken cancellation)
    {
        const int RehearsedIterations = 3;
        var rehearsal = options with { MaxIterations = Math.Min(options.MaxIterations, RehearsedIterations) };
        Run(system, rehearsal, null, activity, progress, cancellation);
        return Run(system, options, null, activity, progress, cancellation);
    }

    /// <summary>Solves from the guesses, of which there are none, one for all columns, or one for each.</summary>
    public static SystemSolve Run(
        InputSystem system,
        SolverOptions options,
        double[][]? guesses,
        string activity,
        ProgressBar progress,
        CancellationToken cancellation)
    {
        // What reading or an earlier run left behind would otherwise add to this run's memory and time.
        GC.Collect();
        int count = system.RightHandSides.Count;
        using var solver = new SparseSolver(system.Matrix, options with { Progress = progress });
        progress.Begin(count == 1 ? activity : Invariant($"{activity}, {count} columns"), options.Tolerance);
        var results = solver.SolveColumns(
            system.RightHandSides, guesses is [var only] ? [.. Enumerable.Repeat(only, count)] : guesses, cancellation);
        return new SystemSolve(new SolveSummary([.. results]), [.. results.Select(result => result.X)]);
    }
}
