using System.Runtime.CompilerServices;

namespace GpuSelfDual.Devices.Layouts;

/// <summary>The rules by which every device factors the lines of a <see cref="GridLevel"/>.</summary>
internal static class LinePivots
{
    // A pivot this small beside its diagonal entry belongs to a null space, as with pure Neumann boundaries.
    private const double NullPivot = 1e-11;

    // A spike decays along its line. It is cut off well before its entries turn subnormal, which would slow every solve.
    private const double NegligibleSpike = 1e-30;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Invert(double pivot, double diagonal) =>
        Math.Abs(pivot) > NullPivot * Math.Abs(diagonal) ? 1 / pivot : diagonal != 0 ? 1 / diagonal : 0;

    /// <summary>
    /// A cyclic line is T + uvᵀ, with u = (−d₀, 0, ..., its last row's corner) and v = (1, 0, ..., ratio). This leaves T.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Cut(double firstCorner, double lastCorner, ref double firstDiagonal, ref double lastDiagonal)
    {
        lastDiagonal += firstDiagonal != 0 ? lastCorner * (firstCorner / firstDiagonal) : 0;
        firstDiagonal *= 2;
    }

    /// <summary>An entry of T⁻¹u as one of the spike, given 1 + vᵀT⁻¹u.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Spike(double entry, double denominator) =>
        Math.Abs(entry) > NegligibleSpike && Math.Abs(denominator) > NullPivot ? entry / denominator : 0;
}
