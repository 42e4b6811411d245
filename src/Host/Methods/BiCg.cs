using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Methods;

/// <summary>The preconditioned biconjugate gradient method (Fletcher, 1976).</summary>
internal sealed class BiCg(Workspace workspace, int size, Operator a, Operator preconditioner) : IterativeMethod(workspace)
{
    private readonly BiConjugateProcess process = new(workspace, size, a, preconditioner);

    public override void Iterate(DeviceVector r, ConvergenceMonitor monitor)
    {
        process.Start(r);
        while (monitor.Continue())
        {
            var alpha = process.Advance(r, monitor);
            monitor.Step(Norm(r, monitor), alpha * process.P);
            process.Turn(r, monitor);
        }
    }
}
