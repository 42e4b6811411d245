using GpuSelfDual.Devices;

namespace GpuSelfDual;

/// <summary>
/// x += P(b − Ax), which converges if ρ(I − PA) &lt; 1. P = As⁻¹ and P = As⁻¹AᵀAs⁻¹ give the two simple iterations in the
/// introduction of Ghoussoub and Moradifam.
/// </summary>
internal sealed class SimpleIteration(Workspace workspace, int size, Operator a, Operator preconditioner) : IterativeMethod(workspace)
{
    // While the iteration on As converges, its residual can rise by at most √κ(As). A Krylov method may rise much further.
    private const double LargestRise = 1e6;

    private readonly DeviceVector z = workspace.Vector(size), q = workspace.Vector(size);

    public override void Iterate(DeviceVector r, ConvergenceMonitor monitor)
    {
        while (monitor.Continue())
        {
            preconditioner.Apply(r, z);
            a.Apply(z, q);
            r.Subtract(q);
            var norm = Norm(r);
            monitor.Step(norm, z);
            monitor.HaltUnless(norm < LargestRise * monitor.BestNorm, Halt.Diverged);
        }
    }
}
