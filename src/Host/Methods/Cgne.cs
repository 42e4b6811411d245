using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Methods;

/// <summary>CGNE (Craig, 1955): CG on AAᵀy = b with x = Aᵀy, which minimizes the error. A preconditioner P puts AP in place of A.</summary>
internal sealed class Cgne(Workspace workspace, int size, Operator a, Operator preconditioner) : IterativeMethod(workspace)
{
    private readonly DeviceVector p = workspace.Vector(size), q = workspace.Vector(size), z = workspace.Vector(size);

    public override void Iterate(DeviceVector r, ConvergenceMonitor monitor)
    {
        p.Clear();
        var (rho, beta) = (Dot(r, r), Scalars.Constant(0));
        while (monitor.Continue())
        {
            // p = (AP)ᵀr + βp
            a.ApplyTranspose(r, q);
            preconditioner.ApplyTranspose(q, z);
            p.Set(z + (beta * p));
            var alpha = rho / monitor.NonZero(Dot(p, p));

            preconditioner.Apply(p, z);
            a.Apply(z, q);
            r.Subtract(alpha * q);
            (var previous, rho) = (rho, Dot(r, r));
            beta = rho / previous;
            monitor.Step(monitor.Weights is null ? Scalar.Sqrt(rho) : Norm(r, monitor), alpha * z);
        }
    }
}
