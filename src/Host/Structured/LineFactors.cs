using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using static GpuSelfDual.Devices.Cpu.Simd;

namespace GpuSelfDual.Structured;

/// <summary>Factors tridiagonal or cyclic lines for <see cref="CpuLine"/> and the GPU's relaxation.</summary>
internal static unsafe class LineFactors
{
    /// <summary>So many lines go side by side, so that their divisions overlap.</summary>
    public const int Batch = 4;

    // A pivot this small beside its diagonal entry belongs to a null space, as with pure Neumann boundaries.
    private const double NullPivot = 1e-11;

    /// <summary>
    /// Overwrites the diagonals of some lines with their inverse pivots. Line k is k·couplingPitch further on in west and east, and
    /// k·diagonalPitch in the diagonal. Cyclic lines also get their spikes, as <see cref="GridLevel"/> lays them out.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Factor<T>(
        int count, T* west, T* east, nint couplingPitch, double* diagonal, nint diagonalPitch, nint length, double* spikes)
        where T : unmanaged
    {
        for (int k = 0; spikes is not null && k < count; k++)
        {
            Cut(Widen(west + (k * couplingPitch)), Widen(east + (k * couplingPitch) + length - 1), diagonal + (k * diagonalPitch), length);
        }

        for (nint i = 0; i < length; i++)
        {
            T* lower = west + i, upper = east + i - 1;
            double* at = diagonal + i;
            for (int k = 0; k < count; k++, lower += couplingPitch, upper += couplingPitch, at += diagonalPitch)
            {
                double entry = *at, pivot = i == 0 ? entry : double.MultiplyAddEstimate(-Widen(lower) * Widen(upper), at[-1], entry);
                *at = Math.Abs(pivot) > NullPivot * Math.Abs(entry) ? 1 / pivot : entry != 0 ? 1 / entry : 0;
            }
        }

        for (int k = 0; spikes is not null && k < count; k++)
        {
            double* spike = spikes + (k * (length + 1));
            FindSpike(west + (k * couplingPitch), east + (k * couplingPitch), diagonal + (k * diagonalPitch), spike, length);
        }
    }

    /// <summary>The spike and ratio of a cyclic line whose tridiagonal part is factored.</summary>
    [MethodImpl(Hot)]
    public static void FindSpike<T>(T* west, T* east, double* inversePivots, double* spike, nint length) where T : unmanaged
    {
        double first = inversePivots[0] != 0 ? 0.5 / inversePivots[0] : 0;
        new Span<double>(spike, (int)length).Clear();
        spike[0] = -first;
        spike[length - 1] = Widen(east + length - 1);
        spike[length] = first != 0 ? -Widen(west) / first : 0;
        CpuLine.Solve(west, east, inversePivots, spike, spike, length);
        double denominator = 1 + spike[0] + (spike[length] * spike[length - 1]);
        Normalize(spike, Math.Abs(denominator) > NullPivot ? 1 / denominator : 0, length);
    }

    // The line is T + uvᵀ, with u = (−d₀, 0, ..., its last row's corner) and v = (1, 0, ..., ratio). This leaves T.
    [MethodImpl(Inline)]
    private static void Cut(double firstCorner, double lastCorner, double* diagonal, nint length)
    {
        double ratio = diagonal[0] != 0 ? -firstCorner / diagonal[0] : 0;
        diagonal[0] *= 2;
        diagonal[length - 1] -= lastCorner * ratio;
    }

    // A spike decays along its line. It is cut off well before its entries turn subnormal, which would slow every solve.
    [MethodImpl(Hot)]
    private static void Normalize(double* spike, double factor, nint length)
    {
        const double Negligible = 1e-30;
        for (nint i = 0; i < length; i++)
        {
            spike[i] = Math.Abs(spike[i]) > Negligible ? factor * spike[i] : 0;
        }
    }
}
