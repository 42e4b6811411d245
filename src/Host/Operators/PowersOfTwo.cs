using GpuSelfDual.Devices.Algebra;

namespace GpuSelfDual.Operators;

/// <summary>Scales vectors by powers of two, which rounds nothing.</summary>
internal static class PowersOfTwo
{
    private const int LargestNormalExponent = 1022;

    /// <summary>2^−exponent, or the nearest power of two that is a normal number.</summary>
    public static double Reciprocal(int exponent) => Math.ScaleB(1, -Math.Clamp(exponent, -LargestNormalExponent, LargestNormalExponent));

    /// <summary>Multiplies by ±2^exponent, in steps, since the whole factor may be out of range.</summary>
    public static void Rescale(this DeviceVector vector, int exponent, double sign = 1)
    {
        for (double factor = Math.Sign(sign); exponent != 0 || factor < 0; factor = 1)
        {
            int step = Math.Clamp(exponent, -1000, 1000);
            vector.Set(Math.ScaleB(factor, step) * vector);
            exponent -= step;
        }
    }

    /// <summary>Divides by 2^Exponent, which leaves a Norm between 1 and 2 unless the vector is zero or not finite.</summary>
    public static (int Exponent, double Norm) Normalize(this DeviceVector vector, Scalars scalars)
    {
        // The squares of extreme entries overflow or vanish, and such a norm tells only which way to step.
        const int Step = 600;
        double norm = scalars.Norm(vector).Read();
        int coarse = norm > 1e100 ? Step : norm < 1e-100 ? -Step : 0;
        if (coarse != 0)
        {
            vector.Rescale(-coarse);
            norm = scalars.Norm(vector).Read();
        }

        int fine = double.IsNormal(norm) ? Math.ILogB(norm) : 0;
        vector.Rescale(-fine);
        return (double.IsNormal(norm) ? coarse + fine : 0, Math.ScaleB(norm, -fine));
    }
}
