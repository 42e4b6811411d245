using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Methods;

/// <summary>
/// x += P(b − Ax), which converges if ρ(I − PA) &lt; 1. P = As⁻¹ and P = As⁻¹AᵀAs⁻¹ give the two simple iterations in the
/// introduction of Ghoussoub and Moradifam.
/// </summary>
internal sealed class SimpleIteration(Workspace workspace, int size, Operator a, Operator preconditioner) : IterativeMethod(workspace)
{
    // While the iteration on As converges, its residual can rise by at most √κ(As). With another P it may rise further
    // for a while, so only the monitor's much higher ceiling applies at first.
    private const double LargestRise = 1e6;
    private const int TransientSteps = 20;

    private readonly DeviceVector z = workspace.Vector(size), q = workspace.Vector(size);

    public override void Iterate(DeviceVector r, ConvergenceMonitor monitor)
    {
        for (int k = 0; monitor.Continue(); k++)
        {
            preconditioner.Apply(r, z);
            a.Apply(z, q);
            r.Subtract(q);
            var norm = Norm(r, monitor);
            monitor.Step(norm, z);
            if (k >= TransientSteps)
            {
                monitor.HaltUnless(norm < LargestRise * monitor.BestNorm, Halt.Diverged);
            }
        }
    }
}
