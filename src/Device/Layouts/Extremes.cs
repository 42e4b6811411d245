using System.Runtime.CompilerServices;

namespace GpuSelfDual.Devices.Layouts;

/// <summary>
/// The larger and the smaller of two numbers that are not NaN, in one instruction on any device. On the host, the care that
/// <see cref="Math"/> takes over NaN doubles the time of a survey. A GPU's compiler is told to put its own in their place.
/// </summary>
internal static class Extremes
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Max(double first, double second) => double.MaxNative(first, second);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Min(double first, double second) => double.MinNative(first, second);
}
