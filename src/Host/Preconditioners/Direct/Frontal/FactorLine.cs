using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Matrices;

namespace GpuSelfDual.Preconditioners.Direct.Frontal;

/// <summary>
/// A column of L or a row of U as it is stored: eight bytes for the inverse of its pivot, and then its other entries. Those are
/// doubles, floats or 16-bit whole numbers. The last two are multiples of a unit, which shares the eight bytes as a second float.
/// </summary>
internal static unsafe class FactorLine
{
    public const int HeadBytes = sizeof(double);

    /// <summary>Of lines that hold so many entries, their pivots included.</summary>
    [MethodImpl(Simd.Inline)]
    public static long Bytes(long lines, long entries, int width) => (lines * HeadBytes) + ((entries - lines) * width);

    /// <summary>Stores factor·entries.</summary>
    [MethodImpl(Simd.Inline)]
    public static void Write<T>(byte* line, double inverse, double factor, double* entries, int count) where T : unmanaged
    {
        if (typeof(T) == typeof(double))
        {
            *(double*)line = inverse;
            DenseKernels.Scale((double*)(line + HeadBytes), factor, entries, count);
            return;
        }

        float unit = (float)(Math.Abs(factor) * MatrixAlgebra.LargestMagnitude(new(entries, count)) / short.MaxValue);
        ((float*)line)[0] = (float)inverse;
        ((float*)line)[1] = unit;
        double step = float.IsNormal(unit) ? factor / unit : 0;
        for (int i = 0; i < count; i++)
        {
            if (typeof(T) == typeof(float))
            {
                ((float*)(line + HeadBytes))[i] = (float)(step * entries[i]);
            }
            else
            {
                ((short*)(line + HeadBytes))[i] = (short)(int)Math.Round(step * entries[i]);
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    public static double Inverse<T>(byte* line) where T : unmanaged => typeof(T) == typeof(double) ? *(double*)line : *(float*)line;

    /// <summary>y += factor·line.</summary>
    [MethodImpl(Simd.Inline)]
    public static void AddTo<T>(byte* line, double factor, double* y, int count) where T : unmanaged
    {
        var entries = (T*)(line + HeadBytes);
        factor *= Unit<T>(line);

        // The fours count from the end, where all lines of a front agree. Otherwise each would span two recent stores, and stall.
        nint i = 0;
        for (nint odd = count & (Simd.Width - 1); i < odd; i++)
        {
            y[i] = double.MultiplyAddEstimate(One(entries + i), factor, y[i]);
        }

        for (; i < count; i += Simd.Width)
        {
            Simd.MulAdd(Four(entries + i), Vector256.Create(factor), Vector256.Load(y + i)).Store(y + i);
        }
    }

    [MethodImpl(Simd.Inline)]
    public static double Dot<T>(byte* line, double* x, int count) where T : unmanaged
    {
        var entries = (T*)(line + HeadBytes);
        var sums = Vector256<double>.Zero;
        nint i = count;
        for (; i >= 2 * Simd.Width; i -= Simd.Width)
        {
            sums = Simd.MulAdd(Four(entries + i - Simd.Width), Vector256.Load(x + i - Simd.Width), sums);
        }

        // The first unknowns were found just before. They come last and singly, so that the rest need not wait for them.
        double sum = Vector256.Sum(sums);
        while (--i >= 0)
        {
            sum = double.MultiplyAddEstimate(One(entries + i), x[i], sum);
        }

        return sum * Unit<T>(line);
    }

    [MethodImpl(Simd.Inline)]
    private static double Unit<T>(byte* line) where T : unmanaged => typeof(T) == typeof(double) ? 1 : ((float*)line)[1];

    [MethodImpl(Simd.Inline)]
    private static double One<T>(T* entry) where T : unmanaged => typeof(T) == typeof(short) ? *(short*)entry : Simd.Widen(entry);

    [MethodImpl(Simd.Inline)]
    private static Vector256<double> Four<T>(T* entries) where T : unmanaged => typeof(T) == typeof(short)
        ? Simd.Widen(Vector128.ConvertToSingle(Vector128.WidenLower(Vector128.CreateScalarUnsafe(*(long*)entries).AsInt16())))
        : Simd.Load(entries);
}
