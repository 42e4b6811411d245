using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Algebraic;

/// <summary>
/// One V-cycle from a level down, on the device: smooth, correct on the next level, smooth. It is a fixed linear operator,
/// and symmetric definite if the matrix is. The cycle for Aᵀ shares the set-up, and is the transpose of that for A.
/// </summary>
internal sealed class VCycle(Workspace workspace, bool isTransposed, bool smoothsBySweeps)
{
    public Action<DeviceVector, DeviceVector> From(AlgebraicLevel level)
    {
        if (level.Factors is null)
        {
            var inverse = PseudoInverse.Of(level.Matrix);
            return (isTransposed ? inverse.Transpose() : inverse).Upload(workspace).Multiply;
        }

        var smooth = SmootherOf(level.Factors);
        if (level is not { Transfer: { } transfer, Next: { } next })
        {
            return smooth;
        }

        var matrix = level.Matrix;
        var a = OnDevice(matrix.Pattern, isTransposed ? matrix.Mirrors : matrix.Values, workspace.Share(matrix.Diagonal));
        var restriction = OnDevice(transfer.Down, isTransposed ? transfer.TransposeP() : transfer.R);
        var interpolation = OnDevice(transfer.Up, isTransposed ? transfer.TransposedR : transfer.P);
        var cycle = From(next);
        var (residual, step) = (new WorkVector(workspace, matrix.Rows), new WorkVector(workspace, matrix.Rows));
        var (coarseB, coarseX) = (new WorkVector(workspace, next.Matrix.Rows), new WorkVector(workspace, next.Matrix.Rows));
        return (b, x) =>
        {
            bool isBundle = b.Length > matrix.Rows;
            var (r, z) = (residual.For(isBundle), step.For(isBundle));
            smooth(b, x);
            a.Residual(b, x, r);
            restriction.Multiply(r, coarseB.For(isBundle));
            cycle(coarseB.For(isBundle), coarseX.For(isBundle));
            interpolation.Multiply(coarseX.For(isBundle), z);
            x.Add(z);
            a.Residual(b, x, r);
            smooth(r, z);
            x.Add(z);
        };
    }

    private Action<DeviceVector, DeviceVector> SmootherOf(CompensatedIlu ilu)
    {
        var order = ilu.Order;
        var (lower, upper) = isTransposed ? ilu.Transpose() : (ilu.Lower, ilu.Upper);
        if (workspace.Device is CpuDevice cpu && !smoothsBySweeps)
        {
            var factors = new CpuFactors(
                workspace, order.Lower.With(lower), order.Upper.With(upper), ilu.InversePivots, order.BlockLength, order.Colours);
            return Smoother.BySubstitution(cpu, factors);
        }

        var inverses = new DeviceVector(workspace.Device, workspace.Share(ilu.InversePivots));
        var (l, u) = (OnDevice(order.Lower, lower), OnDevice(order.Upper, upper));
        return Smoother.BySweeps(workspace, l, u, inverses, ilu.Sweeps ??= Smoother.CountSweeps(workspace, l, u, inverses));
    }

    private DeviceMatrix OnDevice(SparsePattern pattern, HostArray<float> values, DeviceArray<double>? diagonal = null) =>
        workspace.Device.Arrange(workspace, pattern.With(values), diagonal);
}
