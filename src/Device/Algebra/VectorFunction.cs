namespace GpuSelfDual;

/// <summary>Reads x, and overwrites every entry of y.</summary>
/// <param name="x">The input.</param>
/// <param name="y">The output.</param>
public delegate void VectorFunction(ReadOnlySpan<double> x, Span<double> y);
