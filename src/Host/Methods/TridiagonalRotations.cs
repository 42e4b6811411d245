using GpuSelfDual.Devices.Algebra;

namespace GpuSelfDual.Methods;

/// <summary>
/// The plane rotations that make a Lanczos matrix triangular, in the symbols of Paige and Saunders (1975). Step k gives
/// (εₖ, δₖ, γₖ): a column of MINRES's factor R, and a row of SYMMLQ's factor L.
/// </summary>
internal sealed class TridiagonalRotations(Scalars scalars, LanczosProcess lanczos, DriftGuard? guard)
{
    // Rounding parts the recurrence for b − Ax from the process. Once that has fallen this far, only a restart helps.
    private const double ExhaustedFall = 1e-18;

    private Scalar deltaBar, nextEpsilon, fall;

    public Scalar C { get; private set; }

    public Scalar S { get; private set; }

    public Scalar Epsilon { get; private set; }

    public Scalar Delta { get; private set; }

    public Scalar Gamma { get; private set; }

    public void Start()
    {
        C = scalars.Constant(-1);
        S = deltaBar = nextEpsilon = scalars.Constant(0);
        fall = scalars.Constant(1);
    }

    /// <summary>Takes in the process's latest step.</summary>
    public void Step(ConvergenceMonitor monitor)
    {
        var (alpha, beta, upper) = (lanczos.Alpha, lanczos.Beta, lanczos.Upper);
        var gammaBar = (S * deltaBar) - (C * alpha);
        (Epsilon, Delta) = (nextEpsilon, (C * deltaBar) + (S * alpha));
        (nextEpsilon, deltaBar) = (S * upper, -(C * upper));
        Gamma = monitor.NonZero(Scalar.Sqrt((gammaBar * gammaBar) + (beta * beta)));
        (C, S) = (gammaBar / Gamma, beta / Gamma);
        fall *= S;
    }

    /// <summary>Ends the cycle if the process has nothing more to give. Call it after the iteration's step.</summary>
    public void CheckProgress(ConvergenceMonitor monitor)
    {
        monitor.HaltUnless(scalars.Constant(ExhaustedFall) < fall, Halt.Exhausted);
        guard?.Check(fall, monitor);
    }
}
