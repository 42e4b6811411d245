namespace GpuSelfDual.Vocabulary;

/// <summary>The sizes at which the best way to solve a system changes.</summary>
internal static class SystemSizes
{
    /// <summary>Measuring so small a matrix would take longer than inverting it.</summary>
    public const int Tiny = 8;

    /// <summary>Up to this many unknowns, a sparse factorization takes a fraction of a second.</summary>
    public const int Small = 20_000;

    // A row is dense when it is this many times as long as the square root of the size, as orderings define it.
    private const double DenseRowFactor = 10;

    public static bool IsDenseRow(int length, long size) => length > DenseRowFactor * Math.Sqrt(size);
}
