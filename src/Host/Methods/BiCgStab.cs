using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Methods;

/// <summary>BiCGSTAB, preconditioned on the right (van der Vorst, 1992).</summary>
internal sealed class BiCgStab(Workspace workspace, int size, Operator a, Operator preconditioner) : IterativeMethod(workspace)
{
    private readonly DeviceVector shadow = workspace.Vector(size), p = workspace.Vector(size), v = workspace.Vector(size);
    private readonly DeviceVector z = workspace.Vector(size), t = workspace.Vector(size);

    public override void Iterate(DeviceVector r, ConvergenceMonitor monitor)
    {
        shadow.Set(monitor.Weighted(r));
        p.Set(r);
        var rho = Dot(shadow, r);
        while (monitor.Continue())
        {
            // The BiCG step.
            preconditioner.Apply(p, z);
            a.Apply(z, v);
            var alpha = monitor.NonZero(rho) / monitor.NonZero(Dot(shadow, v));
            r.Subtract(alpha * v);
            monitor.PartialStep(Norm(r, monitor), alpha * z);
            if (monitor.HasEndedMidway())
            {
                break;
            }

            // The step that minimizes ‖r‖.
            preconditioner.Apply(r, z);
            a.Apply(z, t);
            var weighted = monitor.Weighted(t);
            var (tr, tt) = (Dot(weighted, r), Dot(weighted, t));
            var omega = monitor.NonZero(tr) / tt;
            r.Subtract(omega * t);
            (var norm, var previous, rho) = (Norm(r, monitor), rho, Dot(shadow, r));

            // p = r + β(p − ωv)
            var beta = rho / previous * (alpha / omega);
            var betaOmega = beta * omega;
            monitor.Step(norm, omega * z);
            p.Set(r + (beta * p) - (betaOmega * v));
        }
    }
}
