using GpuSelfDual.Devices.Algebra;

namespace GpuSelfDual.Methods;

/// <summary>MINRES (Paige and Saunders, 1975). On a process for AᵀMA it is SD-MINRESN.</summary>
internal class Minres : IterativeMethod
{
    private readonly LanczosProcess lanczos;
    private readonly TridiagonalRotations qr;

    // The last two columns of W = VR⁻¹, each with its product by A.
    private (DeviceVector W, DeviceVector AW) last, older;

    public Minres(Workspace workspace, int size, LanczosProcess lanczos, DriftGuard? guard = null)
        : base(workspace)
    {
        (this.lanczos, qr) = (lanczos, new TridiagonalRotations(Scalars, lanczos, guard));
        (last, older) = ((workspace.Vector(size), workspace.Vector(size)), (workspace.Vector(size), workspace.Vector(size)));
    }

    public override void Iterate(DeviceVector r, ConvergenceMonitor monitor)
    {
        last.W.Clear();
        last.AW.Clear();
        older.W.Clear();
        older.AW.Clear();
        lanczos.Start(r);
        qr.Start();
        var phiBar = monitor.NonZero(lanczos.Beta);
        while (monitor.Continue())
        {
            lanczos.Step();
            qr.Step(monitor);
            (var phi, phiBar) = (qr.C * phiBar, qr.S * phiBar);

            // wₖ = (vₖ − δwₖ₋₁ − εwₖ₋₂) / γ
            var (one, delta, epsilon) = (Scalars.Constant(1) / qr.Gamma, qr.Delta / qr.Gamma, qr.Epsilon / qr.Gamma);
            older.W.Set((one * lanczos.V) - (delta * last.W) - (epsilon * older.W));
            older.AW.Set((one * lanczos.AV) - (delta * last.AW) - (epsilon * older.AW));
            (last, older) = (older, last);

            r.Subtract(phi * last.AW);
            monitor.Step(Norm(r, monitor), phi * last.W);
            qr.CheckProgress(monitor);
        }
    }
}
