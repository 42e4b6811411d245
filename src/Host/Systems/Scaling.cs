using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Preconditioners;

namespace GpuSelfDual.Systems;

/// <summary>
/// The exact part of the way from the user's system to the solved one. A is multiplied by <paramref name="Factor"/>, ± a
/// power of two, which makes a negative diagonal positive and brings extreme entries near 1, so that their squares
/// neither overflow nor vanish. b is divided by 2^<see cref="BExponent"/>, so no method needs an absolute threshold.
/// </summary>
internal readonly record struct Scaling(double Factor)
{
    // Entries within this power of two of 1 are left as they are.
    private const int LargestSafeExponent = 80;

    // Beyond this power of two, x might overflow or lose digits when it is scaled back.
    private const int ExtremeExponent = 400;

    public int BExponent { get; init; }

    /// <summary>The least step in x that the user's doubles can hold.</summary>
    public double Quantum => Math.ScaleB(double.Epsilon, -XExponent);

    // The user's x is 2^XExponent times ours, with the sign of the factor.
    private int XExponent => BExponent + Math.ILogB(Factor);

    /// <summary>Weights that add multiples of I to As depend on its size, and so allow only a change of sign.</summary>
    public static bool MayResize(SolverOptions options) => options.Weight?.IsScaleInvariant != false;

    /// <summary>For a matrix whose entries are about 2^exponent.</summary>
    public static Scaling For(int exponent, bool isNegative)
    {
        double size = Math.Abs(exponent) > LargestSafeExponent ? PowersOfTwo.Reciprocal(exponent) : 1;
        return new Scaling(isNegative ? -size : size);
    }

    /// <summary>A user's approximation of A, or of a part of it.</summary>
    public ScaledMatrix Of(IRowReader given) => new(given, Factor);

    /// <summary>A user's approximation of an inverse. Its sign stays, since a method may need it to be positive definite.</summary>
    public CustomOperator OfInverse(LinearOperator given, string role) => new(given, role, 1 / Math.Abs(Factor));

    public void FromUser(DeviceVector x) => x.Rescale(-XExponent, Factor);

    public void ToUser(DeviceVector x) => x.Rescale(XExponent, Factor);

    /// <summary>A norm √(eᵀAs e) in the user's scale.</summary>
    public double EnergyToUser(double norm) => Math.ScaleB(norm * Math.Sqrt(Math.Abs(Factor)), BExponent);

    /// <summary>Loses what the way back would lose, so that x is judged as the user will get it.</summary>
    public void RoundAsUserWould(DeviceVector x)
    {
        if (Math.Abs(XExponent) > ExtremeExponent)
        {
            x.Rescale(XExponent);
            x.Rescale(-XExponent);
        }
    }

    /// <summary>Whether an x of this norm can be scaled back.</summary>
    public bool IsFiniteForUser(double xNorm) => double.IsFinite(Math.ScaleB(xNorm, Math.Min(XExponent, ExtremeExponent)));
}
