using System.Runtime.CompilerServices;
using ILGPU;

namespace GpuSelfDual.Devices.Layouts;

/// <summary>Tests on the bits of a double, which every device makes alike. ILGPU's comparisons do not treat NaN as C#'s do.</summary>
internal static class Bits
{
    private const long Infinity = 0x7FF0_0000_0000_0000, LeastNormal = 0x0010_0000_0000_0000;

    /// <summary>Those of the magnitude. They order as magnitudes do, with NaN above infinity.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long OfMagnitude(double value) => (long)Interop.FloatAsInt(value) & long.MaxValue;

    public static bool IsFinite(double value) => OfMagnitude(value) < Infinity;

    public static bool IsNormal(double value) => IsFinite(value) && OfMagnitude(value) >= LeastNormal;
}
