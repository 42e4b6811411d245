namespace GpuSelfDual.Devices.Layouts;

/// <summary>
/// Vectors that share each trip through a matrix are interleaved in one, entry i of vector k at Width·i + k. On the CPU a product
/// or substitution that is given such a bundle treats them all.
/// </summary>
internal static class Bundle
{
    /// <summary>One row of a bundle fills a SIMD register.</summary>
    public const int Width = 4;
}
