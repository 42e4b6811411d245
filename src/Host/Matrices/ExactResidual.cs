using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;

namespace GpuSelfDual.Matrices;

/// <summary>
/// Residuals as if computed in twice the precision (Ogita, Rump and Oishi, 2005). Where |A||x| dwarfs b, a plain
/// residual is mostly rounding noise, and can be small by luck.
/// </summary>
internal static class ExactResidual
{
    /// <summary>Overwrites b with b − scale·Ax. The scale is a power of two, or minus one.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Subtract(SparseMatrix a, double scale, ReadOnlySpan<double> x, Span<double> b)
    {
        for (int i = 0; i < a.RowCount; i++)
        {
            double sum = b[i], error = 0;
            for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
            {
                double entry = -scale * a.Entries[k], product = entry * x[a.Columns[k]], next = sum + product, added = next - sum;
                error += Math.FusedMultiplyAdd(entry, x[a.Columns[k]], -product) + (sum - (next - added) + (product - added));
                sum = next;
            }

            b[i] = sum + error;
        }
    }

    /// <summary>Overwrites b with |b| + |scale·A||x|, to which the rounding error of a residual is proportional.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddMagnitudes(SparseMatrix a, double scale, ReadOnlySpan<double> x, Span<double> b)
    {
        for (int i = 0; i < a.RowCount; i++)
        {
            b[i] = Math.Abs(b[i]);
            for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
            {
                b[i] += Math.Abs(scale * a.Entries[k] * x[a.Columns[k]]);
            }
        }
    }

    /// <summary>The Euclidean norm, safe from overflow and underflow.</summary>
    [MethodImpl(Simd.Hot)]
    public static double Norm(ReadOnlySpan<double> values)
    {
        double largest = HostMatrix.LargestMagnitude(values), sum = 0;
        foreach (double value in values)
        {
            sum += value == 0 ? 0 : value / largest * (value / largest);
        }

        return largest * Math.Sqrt(sum);
    }
}
