using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;

namespace GpuSelfDual.Algebraic;

/// <summary>The two ways to apply the inverse of incomplete factors. Each has the same way with Aᵀ's factors as its transpose.</summary>
internal static class Smoother
{
    // Each sweep carries a correction one coupling further. Three keep a hierarchy within twice the iterations of substitution.
    private const int Sweeps = 3;

    /// <summary>Exactly, which follows a wind through a whole block of rows.</summary>
    public static Action<DeviceVector, DeviceVector> BySubstitution(CpuDevice device, CpuFactors factors) =>
        (b, x) => device.Solve(factors, b, x);

    /// <summary>By Jacobi's iteration on each triangle (Anzt, Chow and Dongarra, 2015), which is as parallel as a product.</summary>
    public static Action<DeviceVector, DeviceVector> BySweeps(
        Workspace workspace, DeviceMatrix lower, DeviceMatrix upper, DeviceVector inverses)
    {
        var (y, spare) = (workspace.Vector(inverses.Length), workspace.Vector(inverses.Length));
        return (b, x) =>
        {
            // y ← D⁻¹(b − Ly). A product cannot be formed in place, so two vectors take turns, and the last turn is y's.
            var (now, next) = Sweeps % 2 == 0 ? (y, spare) : (spare, y);
            now.SetProduct(inverses, b);
            for (int sweep = 0; sweep < Sweeps; sweep++)
            {
                lower.Multiply(now, next);
                next.Set(b - next);
                next.SetProduct(inverses, next);
                (now, next) = (next, now);
            }

            // x ← y − D⁻¹Ux
            for (int left = Sweeps; left > 0; left--)
            {
                next = left % 2 == 1 ? x : spare;
                upper.Multiply(now, next);
                next.SetProduct(inverses, next);
                next.Set(y - next);
                now = next;
            }
        };
    }
}
