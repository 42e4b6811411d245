using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Methods;

/// <summary>Conjugate gradients squared, preconditioned on the right (Sonneveld, 1989).</summary>
internal sealed class Cgs(Workspace workspace, int size, Operator a, Operator preconditioner) : IterativeMethod(workspace)
{
    private readonly DeviceVector shadow = workspace.Vector(size), u = workspace.Vector(size), p = workspace.Vector(size);
    private readonly DeviceVector q = workspace.Vector(size), v = workspace.Vector(size), z = workspace.Vector(size);

    public override void Iterate(DeviceVector r, ConvergenceMonitor monitor)
    {
        shadow.Set(monitor.Weighted(r));
        u.Set(r);
        p.Set(r);
        var rho = Dot(shadow, r);
        while (monitor.Continue())
        {
            preconditioner.Apply(p, z);
            a.Apply(z, v);
            var alpha = monitor.NonZero(rho) / monitor.NonZero(Dot(shadow, v));
            q.Set(u - (alpha * v));

            // x += αP(u + q)
            u.Add(q);
            preconditioner.Apply(u, z);
            a.Apply(z, v);
            r.Subtract(alpha * v);
            (var norm, var previous, rho) = (Norm(r, monitor), rho, Dot(shadow, r));
            var beta = rho / previous;
            var betaSquared = beta * beta;
            monitor.Step(norm, alpha * z);

            u.Set(r + (beta * q));
            p.Set(u + (beta * q) + (betaSquared * p));
        }
    }
}
