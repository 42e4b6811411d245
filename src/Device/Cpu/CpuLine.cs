using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GpuSelfDual.Devices.Layouts;
using static GpuSelfDual.Devices.Cpu.Simd;

namespace GpuSelfDual.Devices.Cpu;

/// <summary>
/// Solves one factored tridiagonal line that is contiguous in memory. Each sweep is a recurrence yᵢ = gᵢ + mᵢ·yᵢ₋₁.
/// Four of its steps are composed within a register, so only one multiply-add in four waits for the one before.
/// </summary>
internal static unsafe class CpuLine
{
    /// <summary>x = T⁻¹b, with the factors of <see cref="TridiagonalLines"/>; b and x may be one line.</summary>
    [MethodImpl(Hot)]
    public static void Solve<T>(T* lower, T* upper, double* inversePivots, double* b, double* x, nint length) where T : unmanaged
    {
        nint whole = Vector256.IsHardwareAccelerated ? length & -Width : 0;
        var carry = Vector256<double>.Zero;
        for (nint i = 0; i < whole; i += Width)
        {
            var d = Load(inversePivots + i);
            Vector256<double> m = -(d * Load(lower + i)), g = d * Load(b + i);
            Compose(ref m, ref g, Vector256.Create(0L, 0, 1, 2), Vector256.Create(0L, -1, -1, -1));
            Compose(ref m, ref g, Vector256.Create(0L, 1, 0, 1), Vector256.Create(0L, 0, -1, -1));
            MulAdd(m, carry, g).Store(x + i);
            carry = MulAdd(Vector256.Shuffle(m, Vector256.Create(3L)), carry, Vector256.Shuffle(g, Vector256.Create(3L)));
        }

        double last = carry.ToScalar();
        for (nint i = whole; i < length; i++)
        {
            x[i] = last = (inversePivots[i] * b[i]) - (inversePivots[i] * Widen(lower + i) * last);
        }

        last = 0;
        for (nint i = length - 1; i >= whole; i--)
        {
            x[i] = last = x[i] - (inversePivots[i] * Widen(upper + i) * last);
        }

        carry = Vector256.Create(last);
        for (nint i = whole - Width; i >= 0; i -= Width)
        {
            Vector256<double> m = -(Load(inversePivots + i) * Load(upper + i)), g = Load(x + i);
            Compose(ref m, ref g, Vector256.Create(1L, 2, 3, 3), Vector256.Create(-1L, -1, -1, 0));
            Compose(ref m, ref g, Vector256.Create(2L, 3, 2, 3), Vector256.Create(-1L, -1, 0, 0));
            MulAdd(m, carry, g).Store(x + i);
            carry = MulAdd(Vector256.Shuffle(m, Vector256<long>.Zero), carry, Vector256.Shuffle(g, Vector256<long>.Zero));
        }
    }

    /// <summary>Corrects the solution of a line that was solved as if it were not cyclic, as <see cref="GridLevel"/> describes.</summary>
    [MethodImpl(Inline)]
    public static void Close(double* spike, double* x, nint length) =>
        CpuVectors.Combine(x, 1, x, -(x[0] + (spike[length] * x[length - 1])), spike, 0, length);

    // In the chosen lanes, puts the step of an earlier lane in front of the lane's own.
    [MethodImpl(Inline)]
    private static void Compose(ref Vector256<double> m, ref Vector256<double> g, Vector256<long> earlier, Vector256<long> chosen)
    {
        g = MulAdd(m & chosen.AsDouble(), Vector256.Shuffle(g, earlier), g);
        m *= Vector256.ConditionalSelect(chosen.AsDouble(), Vector256.Shuffle(m, earlier), Vector256<double>.One);
    }
}
