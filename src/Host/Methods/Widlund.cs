using GpuSelfDual.Devices;

namespace GpuSelfDual;

/// <summary>
/// The method of Concus and Golub (1976) and Widlund (1978): Galerkin iterates for A preconditioned by a positive definite
/// As. Its three-term recurrence is written as two coupled ones, where the skew part shows only in the sign of β.
/// </summary>
internal sealed class Widlund(Workspace workspace, int size, Operator a, Operator symmetricInverse) : IterativeMethod(workspace)
{
    private readonly DeviceVector p = workspace.Vector(size), ap = workspace.Vector(size), v = workspace.Vector(size);

    public override void Iterate(DeviceVector r, ConvergenceMonitor monitor)
    {
        symmetricInverse.Apply(r, p);
        var rho = Dot(r, p);
        while (monitor.Continue())
        {
            a.Apply(p, ap);
            var omega = monitor.Positive(rho) / monitor.Positive(Dot(p, ap));
            r.Subtract(omega * ap);
            monitor.Step(Norm(r), omega * p);

            symmetricInverse.Apply(r, v);
            (var previous, rho) = (rho, Dot(r, v));
            p.Set(v - (rho / previous * p));
        }
    }
}
