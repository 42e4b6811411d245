using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Methods;

/// <summary>
/// SD-CGN: CG on AᵀMAx = AᵀMb (Ghoussoub and Moradifam). It carries r = b − Ax and u = Mr, and forms the symmetrized
/// residual s = Aᵀu afresh, so it stops on the true residual at no extra product. M = I gives CGNR.
/// </summary>
internal sealed class SelfDualCg(
    Workspace workspace, int size, Operator a, Operator weight, Operator? preconditioner, DriftGuard? guard = null)
    : IterativeMethod(workspace)
{
    // Rounding parts u from Mr. Once s has fallen by 1e18, what is left of r is that gap, and only a restart sees it.
    private const double ExhaustedRatio = 1e-36;

    private readonly DeviceVector p = workspace.Vector(size), q = workspace.Vector(size);
    private readonly DeviceVector t = workspace.Vector(size), u = workspace.Vector(size);
    private readonly Scalars floor = workspace.Scalars(1);
    private readonly bool stepsFirst = preconditioner is { IsPointwise: false };

    // An iteration with diagonal M and preconditioner is four passes. With d diagonals in A they touch
    // 16d + 96 bytes an unknown, and 24 more if M is not a multiple of the identity.
    public override void Iterate(DeviceVector r, ConvergenceMonitor monitor)
    {
        weight.Apply(r, u);
        var rho = Descent(out var z);
        floor[0] = ExhaustedRatio * rho;
        p.Set(z);
        while (monitor.Continue())
        {
            // α = ρ / (Ap)ᵀM(Ap)
            a.Apply(p, q);
            weight.Apply(q, t);
            var alpha = monitor.Positive(rho) / monitor.Positive(Dot(q, t));
            r.Subtract(alpha * q);
            UpdateWeightedResidual(r, alpha);
            var norm = Norm(r, monitor);

            // A step that comes first spares a costly preconditioner its last use. One that comes after shares p's pass.
            if (stepsFirst)
            {
                monitor.Step(norm, alpha * p);
            }

            (var previous, rho) = (rho, Descent(out z));
            var beta = rho / previous;
            if (!stepsFirst)
            {
                monitor.Step(norm, alpha * p);
            }

            p.Set(z + (beta * p));
            monitor.HaltUnless(floor[0] < Scalar.Abs(rho), Halt.Exhausted);
            guard?.Check(Scalar.Sqrt(ExhaustedRatio * Scalar.Abs(rho) / floor[0]), monitor);
        }
    }

    // u = Mr. Forming it afresh reads less than its recurrence where M is diagonal.
    private void UpdateWeightedResidual(DeviceVector r, Scalar alpha)
    {
        if (weight.IsPointwise)
        {
            weight.Apply(r, u);
        }
        else
        {
            u.Subtract(alpha * t);
        }
    }

    // s = Aᵀu and z = Ps go where q and t were. Returns ρ = sᵀz.
    private Scalar Descent(out DeviceVector z)
    {
        a.ApplyTranspose(u, q);
        preconditioner?.Apply(q, t);
        z = preconditioner is null ? q : t;
        return Dot(q, z);
    }
}
