namespace GpuSelfDual.Vocabulary;

/// <summary>The sizes at which the best way to solve a system changes.</summary>
internal static class SystemSizes
{
    /// <summary>Up to this many unknowns, a sparse factorization takes a fraction of a second.</summary>
    public const int Small = 20_000;
}
