using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using GpuSelfDual.Devices.Layouts;
using static GpuSelfDual.Devices.Cpu.Simd;

namespace GpuSelfDual.Devices.Cpu;

/// <summary>Asks for the next memory at each step of a line's sweeps, which would otherwise leave the memory idle.</summary>
internal interface ILookAhead
{
    void FetchForward(nint i);

    void FetchBackward(nint i);
}

/// <summary>
/// Solves one factored tridiagonal line that is contiguous in memory. Each sweep is a recurrence yᵢ = gᵢ + mᵢ·yᵢ₋₁.
/// Its steps are composed in pairs, so only every other multiply-add waits for the one before.
/// </summary>
internal static unsafe class CpuLine
{
    /// <summary>x = T⁻¹b, with the factors of <see cref="TridiagonalLines"/>; b and x may be one line.</summary>
    public static void Solve<T>(T* lower, T* upper, double* inversePivots, double* b, double* x, nint length) where T : unmanaged =>
        Solve(lower, upper, inversePivots, b, x, length, default(NothingAhead));

    [MethodImpl(Hot)]
    public static void Solve<T, TNext>(T* lower, T* upper, double* inversePivots, double* b, double* x, nint length, TNext next)
        where T : unmanaged where TNext : struct, ILookAhead
    {
        nint whole = Avx.IsSupported ? length & -Width : 0;
        Vector256<double> zeros = default, ones = Vector256<double>.One;
        var carry = Vector128<double>.Zero;
        for (nint i = 0; i < whole; i += Width)
        {
            next.FetchForward(i);
            var d = Load(inversePivots + i);
            Vector256<double> m = -(d * Load(lower + i)), g = d * Load(b + i);
            g = MulAdd(m, Avx.UnpackLow(zeros, g), g);
            m *= Avx.UnpackLow(ones, m);
            var low = Vector128.MultiplyAddEstimate(m.GetLower(), carry, g.GetLower());
            var high = Vector128.MultiplyAddEstimate(m.GetUpper(), Sse2.UnpackHigh(low, low), g.GetUpper());
            Vector256.Create(low, high).Store(x + i);
            carry = Sse2.UnpackHigh(high, high);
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

        carry = Vector128.Create(last);
        for (nint i = whole - Width; i >= 0; i -= Width)
        {
            next.FetchBackward(whole - i);
            Vector256<double> m = -(Load(inversePivots + i) * Load(upper + i)), g = Load(x + i);
            g = MulAdd(m, Avx.UnpackHigh(g, zeros), g);
            m *= Avx.UnpackHigh(m, ones);
            var high = Vector128.MultiplyAddEstimate(m.GetUpper(), carry, g.GetUpper());
            var low = Vector128.MultiplyAddEstimate(m.GetLower(), Sse2.UnpackLow(high, high), g.GetLower());
            Vector256.Create(low, high).Store(x + i);
            carry = Sse2.UnpackLow(low, low);
        }
    }

    /// <summary>Corrects the solution of a line that was solved as if it were not cyclic, as <see cref="GridLevel"/> describes.</summary>
    [MethodImpl(Inline)]
    public static void Close(double* spike, double* x, nint length) =>
        CpuVectors.Combine(x, 1, x, -(x[0] + (spike[length] * x[length - 1])), spike, 0, length);

    private readonly struct NothingAhead : ILookAhead
    {
        public void FetchForward(nint i)
        {
        }

        public void FetchBackward(nint i)
        {
        }
    }
}
