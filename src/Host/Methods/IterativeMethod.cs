using GpuSelfDual.Devices.Algebra;

namespace GpuSelfDual.Methods;

/// <summary>An iteration with all its memory. The driver restarts it, so it need only run one cycle.</summary>
internal abstract class IterativeMethod(Workspace workspace)
{
    protected Scalars Scalars { get; } = workspace.Scalars();

    /// <summary>
    /// Improves the monitor's x, whose residual b − Ax is r, for as long as the monitor says. It may overwrite r.
    /// The norms it reports are those of b − Ax, not of a transformed system.
    /// </summary>
    public abstract void Iterate(DeviceVector r, ConvergenceMonitor monitor);

    protected Scalar Dot(DeviceVector left, DeviceVector right) => Scalars.Dot(left, right);

    /// <summary>The norm of a residual, as the monitor measures it.</summary>
    protected Scalar Norm(DeviceVector r, ConvergenceMonitor monitor) => Scalar.Sqrt(Dot(monitor.Weighted(r), r));
}
