using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Methods;

/// <summary>
/// The method of Concus and Golub (1976) and Widlund (1978): Galerkin iterates for A preconditioned by a positive definite
/// As. Written as two coupled recurrences it is CG, and the skew part shows only in the sign of β.
/// </summary>
internal sealed class Widlund(Workspace workspace, int size, Operator a, Operator symmetricInverse)
    : ConjugateGradient(workspace, size, a, symmetricInverse)
{
    protected override Combination Direction(DeviceVector z, Scalar beta, DeviceVector p) => z - (beta * p);
}
