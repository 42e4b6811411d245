using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Methods;

/// <summary>
/// The inverse of a symmetric matrix, by an inner iteration from zero. If that fails, the device stays halted and the
/// outer iteration ends with its reason.
/// </summary>
/// <param name="workspace">Owns the vectors.</param>
/// <param name="size">The number of unknowns.</param>
/// <param name="method">The inner iteration.</param>
/// <param name="tolerance">Gives the relative tolerance for each application, on the device.</param>
/// <param name="outer">Counts the iterations, and says when to stop early.</param>
internal sealed class InnerSolve(
    Workspace workspace, int size, IterativeMethod method, Func<Scalars, Scalar> tolerance, InnerWork outer) : Operator
{
    private readonly ConvergenceMonitor monitor = new(workspace, outer.Stop, Halt.InnerConverged);
    private readonly Scalars scalars = workspace.Scalars();
    private readonly DeviceVector residual = workspace.Vector(size);

    // Exact arithmetic needs n steps. What is reached after many more is still a usable approximation.
    private readonly int limit = (int)Math.Min(100_000, 100 + (10 * workspace.Ranks.Total(size)));

    /// <summary>If set, an inner iteration that needs more steps than this fails.</summary>
    public int? StrictLimit { get; init; }

    /// <inheritdoc cref="ConvergenceMonitor.IsIterationCostly"/>
    public bool IsIterationCostly
    {
        get => monitor.IsIterationCostly;
        init => monitor.IsIterationCostly = value;
    }

    public override void Apply(DeviceVector x, DeviceVector y)
    {
        y.Clear();
        residual.Set(x);
        var norm = scalars.Norm(residual);

        monitor.Start(y, norm, tolerance(scalars) * norm, StrictLimit ?? limit);
        method.Iterate(residual, monitor);
        var halt = monitor.Finish();

        // Any other halt is a failure, or the outer iteration's own, and stays raised.
        if (halt is not (Halt.InnerConverged or Halt.None))
        {
            return;
        }

        outer.Iterations += monitor.Iterations;
        if (halt == Halt.None && StrictLimit is not null)
        {
            monitor.HaltUnless(scalars.Constant(0), Halt.Breakdown);
        }
        else
        {
            workspace.Device.Queue.Resume();
        }
    }

    public override void ApplyTranspose(DeviceVector x, DeviceVector y) => Apply(x, y);
}
