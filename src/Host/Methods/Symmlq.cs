using GpuSelfDual.Devices.Algebra;

namespace GpuSelfDual.Methods;

/// <summary>
/// SYMMLQ (Paige and Saunders, 1975). On a process for AᵀMA it is SD-SYMMLQN. Its LQ point xᴸ and the CG point both lie
/// on the line xᴸ + θw̄, and x is the point of that line with the least residual, which exists even where the CG point does not.
/// </summary>
internal sealed class Symmlq : IterativeMethod
{
    private readonly LanczosProcess lanczos;
    private readonly TridiagonalRotations lq;
    private readonly DeviceVector wBar, aWBar, residual;

    public Symmlq(Workspace workspace, int size, LanczosProcess lanczos, DriftGuard? guard = null)
        : base(workspace)
    {
        (this.lanczos, lq) = (lanczos, new TridiagonalRotations(Scalars, lanczos, guard));
        (wBar, aWBar, residual) = (workspace.Vector(size), workspace.Vector(size), workspace.Vector(size));
    }

    public override void Iterate(DeviceVector r, ConvergenceMonitor monitor)
    {
        wBar.Clear();
        aWBar.Clear();
        lanczos.Start(r);
        lq.Start();
        var zero = Scalars.Constant(0);
        var (rightSide, zeta, olderZeta, theta) = (monitor.NonZero(lanczos.Beta), zero, zero, zero);
        while (monitor.Continue())
        {
            // xᴸ += ζ(c w̄ + s v), and w̄ becomes s w̄ − c v. Here r is the residual of xᴸ.
            lanczos.Step();
            var (c, s, zetaC, zetaS) = (lq.C, lq.S, zeta * lq.C, zeta * lq.S);
            r.Subtract((zetaC * aWBar) + (zetaS * lanczos.AV));
            aWBar.Set((s * aWBar) - (c * lanczos.AV));

            var weighted = monitor.Weighted(aWBar);
            (var lastTheta, theta) = (theta, Scalar.DivideOrZero(Dot(r, weighted), Dot(aWBar, weighted)));
            var (alongW, alongV) = (zetaC + (theta * s) - lastTheta, zetaS - (theta * c));
            residual.Set(r - (theta * aWBar));
            monitor.Step(Norm(residual, monitor), (alongW * wBar) + (alongV * lanczos.V));
            wBar.Set((s * wBar) - (c * lanczos.V));

            // The next row of Lζ = β₁e₁.
            lq.Step(monitor);
            (olderZeta, zeta) = (zeta, (rightSide - (lq.Delta * zeta) - (lq.Epsilon * olderZeta)) / lq.Gamma);
            rightSide = Scalars.Constant(0);
            lq.CheckProgress(monitor);
        }
    }
}
