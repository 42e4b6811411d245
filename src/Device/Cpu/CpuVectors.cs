using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static GpuSelfDual.Devices.Cpu.Simd;

namespace GpuSelfDual.Devices.Cpu;

/// <summary>Entrywise loops over rows first to end. A target may be one of its sources.</summary>
internal static unsafe class CpuVectors
{
    [MethodImpl(Hot)]
    public static void Combine(double* target, double a, double* x, nint first, nint end)
    {
        nint i = first;
        for (var va = Vector256.Create(a); i + Width <= end; i += Width)
        {
            (va * Load(x + i)).Store(target + i);
        }

        for (; i < end; i++)
        {
            target[i] = a * x[i];
        }
    }

    [MethodImpl(Hot)]
    public static void Combine(double* target, double a, double* x, double b, double* y, nint first, nint end)
    {
        nint i = first;
        for (Vector256<double> va = Vector256.Create(a), vb = Vector256.Create(b); i + Width <= end; i += Width)
        {
            MulAdd(vb, Load(y + i), va * Load(x + i)).Store(target + i);
        }

        for (; i < end; i++)
        {
            target[i] = double.MultiplyAddEstimate(b, y[i], a * x[i]);
        }
    }

    [MethodImpl(Hot)]
    public static void Combine(double* target, double a, double* x, double b, double* y, double c, double* z, nint first, nint end)
    {
        nint i = first;
        for (Vector256<double> va = Vector256.Create(a), vb = Vector256.Create(b), vc = Vector256.Create(c); i + Width <= end; i += Width)
        {
            MulAdd(vc, Load(z + i), MulAdd(vb, Load(y + i), va * Load(x + i))).Store(target + i);
        }

        for (; i < end; i++)
        {
            target[i] = double.MultiplyAddEstimate(c, z[i], double.MultiplyAddEstimate(b, y[i], a * x[i]));
        }
    }

    [MethodImpl(Hot)]
    public static void Multiply(double* target, double* x, double* y, nint first, nint end)
    {
        nint i = first;
        for (; i + Width <= end; i += Width)
        {
            (Load(x + i) * Load(y + i)).Store(target + i);
        }

        for (; i < end; i++)
        {
            target[i] = x[i] * y[i];
        }
    }

    /// <summary>target += weights ∘ x.</summary>
    [MethodImpl(Hot)]
    public static void AddProduct<T>(double* target, T* weights, double* x, nint first, nint end) where T : unmanaged
    {
        nint i = first;
        for (; i + Width <= end; i += Width)
        {
            MulAdd(Load(weights + i), Load(x + i), Load(target + i)).Store(target + i);
        }

        for (; i < end; i++)
        {
            target[i] = double.MultiplyAddEstimate(Widen(weights + i), x[i], target[i]);
        }
    }

    [MethodImpl(Hot)]
    public static double Dot(double* x, double* y, nint first, nint end)
    {
        // Four sums hide the latency of the multiply-add.
        Vector256<double> s0 = default, s1 = default, s2 = default, s3 = default;
        nint i = first;
        for (; i + (4 * Width) <= end; i += 4 * Width)
        {
            s0 = MulAdd(Load(x + i), Load(y + i), s0);
            s1 = MulAdd(Load(x + i + Width), Load(y + i + Width), s1);
            s2 = MulAdd(Load(x + i + (2 * Width)), Load(y + i + (2 * Width)), s2);
            s3 = MulAdd(Load(x + i + (3 * Width)), Load(y + i + (3 * Width)), s3);
        }

        double sum = Vector256.Sum(s0 + s1 + (s2 + s3));
        for (; i < end; i++)
        {
            sum += x[i] * y[i];
        }

        return sum;
    }
}
