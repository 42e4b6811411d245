using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Methods;

/// <summary>
/// QMR with no look-ahead (Freund and Nachtigal, 1991), preconditioned on the right. Its iterate is the mean of the BiCG
/// iterates weighted by 1 / ‖rₖ‖² (Zhou and Walker, 1994), and τ is the quasi-residual norm.
/// </summary>
internal sealed class Qmr(Workspace workspace, int size, Operator a, Operator preconditioner) : IterativeMethod(workspace)
{
    private readonly BiConjugateProcess process = new(workspace, size, a, preconditioner);

    // The residual of x, and the way from x to the BiCG iterate, whose residual is r.
    private readonly DeviceVector smoothed = workspace.Vector(size), d = workspace.Vector(size);

    public override void Iterate(DeviceVector r, ConvergenceMonitor monitor)
    {
        smoothed.Set(r);
        d.Clear();
        process.Start(r);
        var (tauSquared, sinSquared) = (Dot(monitor.Weighted(r), r), Scalars.Constant(0));
        while (monitor.Continue())
        {
            var alpha = process.Advance(r, monitor);
            d.Set((sinSquared * d) + (alpha * process.P));

            var rr = Dot(monitor.Weighted(r), r);
            var sum = tauSquared + rr;
            (var cosSquared, sinSquared) = (tauSquared / sum, rr / sum);
            tauSquared *= sinSquared;
            smoothed.Set((sinSquared * smoothed) + (cosSquared * r));
            monitor.Step(Norm(smoothed, monitor), cosSquared * d);
            process.Turn(r, monitor);
        }
    }
}
