using GpuSelfDual.Devices.Algebra;

namespace GpuSelfDual.Methods;

/// <summary>
/// Restarts a self-dual method whose weight is applied inexactly. The inner residuals add up to a gap g, and the
/// recurrence then drives r + g to zero in place of r. Only a restart from the true residual closes the gap.
/// </summary>
/// <param name="fixedTolerance">The inner tolerance, or null if it adapts so as to keep the gap below the target.</param>
internal sealed class DriftGuard(double? fixedTolerance)
{
    // The gap that a cycle builds up, in units of a fixed tolerance and of the target of an adaptive one.
    private const double FixedGap = 10, AdaptiveGap = 0.1;
    private const double LargestGap = 0.03;

    // A cycle that has gained less is left to run, since the driver would take its end for stagnation.
    private const double LeastGain = 0.9;

    /// <summary>Takes the share of the symmetrized residual that is left since the cycle began.</summary>
    public void Check(Scalar fall, ConvergenceMonitor monitor)
    {
        var (scalars, start) = (fall.Owner, monitor.StartNorm);
        var gap = fixedTolerance is { } tolerance
            ? scalars.Constant(Math.Min(FixedGap * tolerance, LargestGap))
            : scalars.Constant(AdaptiveGap) * monitor.Target / start;
        monitor.HaltUnless(Scalar.Select(monitor.BestNorm < LeastGain * start, gap < fall, scalars.Constant(1)), Halt.Restart);
    }
}
