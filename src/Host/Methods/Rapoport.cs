using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Methods;

/// <summary>
/// Rapoport's method (1978), which minimizes rᵀAs⁻¹r. In the inner product of a positive definite As, As⁻¹A is the
/// identity plus a skew operator, so its Lanczos matrix is tridiagonal and the recurrences of MINRES apply.
/// </summary>
internal sealed class Rapoport(Workspace workspace, int size, Operator a, Operator symmetricInverse)
    : Minres(workspace, size, new LanczosProcess(workspace, size, a, symmetricInverse) { IsSkew = true });
