using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Methods;

/// <summary>The two-sided Lanczos process in coupled two-term form, with no look-ahead. BiCG and QMR take their steps from it.</summary>
internal sealed class BiConjugateProcess(Workspace workspace, int size, Operator a, Operator preconditioner)
{
    // Below this cosine between the two sequences ρ is rounding noise, from which the process never recovers.
    private const double LeastCosine = 1e-15;

    private readonly Scalars scalars = workspace.Scalars();
    private readonly DeviceVector shadow = workspace.Vector(size), shadowP = workspace.Vector(size), q = workspace.Vector(size);
    private Scalar rho;

    /// <summary>The search direction.</summary>
    public DeviceVector P { get; } = workspace.Vector(size);

    public void Start(DeviceVector r)
    {
        shadow.Set(r);
        preconditioner.Apply(r, P);
        preconditioner.ApplyTranspose(shadow, shadowP);
        rho = scalars.Dot(shadow, P);
    }

    /// <summary>Makes r the residual after the step αp, and returns α.</summary>
    public Scalar Advance(DeviceVector r, ConvergenceMonitor monitor)
    {
        a.Apply(P, q);
        var alpha = monitor.NonZero(rho) / monitor.NonZero(scalars.Dot(shadowP, q));
        r.Subtract(alpha * q);
        a.ApplyTranspose(shadowP, q);
        shadow.Subtract(alpha * q);
        return alpha;
    }

    /// <summary>Finds the next pair of directions.</summary>
    public void Turn(DeviceVector r, ConvergenceMonitor monitor)
    {
        preconditioner.Apply(r, q);
        (var previous, rho) = (rho, scalars.Dot(shadow, q));
        monitor.HaltUnless(LeastCosine * (scalars.Norm(shadow) * scalars.Norm(q)) < Scalar.Abs(rho), Halt.Restart);
        var beta = rho / previous;
        P.Set(q + (beta * P));
        preconditioner.ApplyTranspose(shadow, q);
        shadowP.Set(q + (beta * shadowP));
    }
}
