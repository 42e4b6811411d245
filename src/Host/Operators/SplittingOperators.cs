using GpuSelfDual.Devices.Algebra;

namespace GpuSelfDual.Operators;

/// <summary>The operators that a splitting A = B + C gives. With B = As they are the self-dual ones, since B − C is then Aᵀ.</summary>
internal static class SplittingOperators
{
    /// <summary>(B − C)B⁻¹ = 2I − AB⁻¹, which turns A into B − CB⁻¹C. Iterated, B⁻¹ follows it.</summary>
    public static Operator Transform(Workspace workspace, int size, Operator a, Operator inverse, bool iterated)
    {
        var product = inverse.Then(a, workspace, size);
        var transform = product.Affine(-1, 2);
        return iterated ? transform.Then(inverse, workspace, size) : transform;
    }
}
