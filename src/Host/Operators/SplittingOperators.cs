using GpuSelfDual.Devices;

namespace GpuSelfDual;

/// <summary>The operators that a splitting A = B + C gives. With B = As they are the self-dual ones, since B − C is then Aᵀ.</summary>
internal static class SplittingOperators
{
    /// <summary>B⁻¹, on the device where B is diagonal or made of independent lines.</summary>
    public static Operator Inverse(Workspace workspace, HostMatrix b, long budget)
    {
        // Line solves do not pivot, which dominance makes safe.
        if (LineSolver.Strides(b).Count <= 1 && b.Csr.Diagonal().All(entry => entry > 0) && b.IsDominant(1))
        {
            return LineSolver.Create(workspace, b, LineSolver.Pivots.KeepLarge);
        }

        try
        {
            return DirectSolvers.Lu(workspace, b.Csr, budget);
        }
        catch (SetupException failure) when (failure.Status == SolveStatus.Singular)
        {
            throw new SetupException(
                failure.Status, "The matrix B of the splitting A = B + C is singular. Choose an invertible one.");
        }
    }

    /// <summary>(B − C)B⁻¹ = 2I − AB⁻¹, which turns A into B − CB⁻¹C. Iterated, B⁻¹ follows it.</summary>
    public static Operator Transform(Workspace workspace, int size, Operator a, Operator inverse, bool iterated)
    {
        var product = inverse.Then(a, workspace, size);
        var transform = product.Affine(-1, 2);
        return iterated ? transform.Then(inverse, workspace, size) : transform;
    }
}
