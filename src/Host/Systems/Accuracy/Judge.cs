using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Matrices;
using GpuSelfDual.Methods;
using GpuSelfDual.Operators;
using GpuSelfDual.SelfDual.Spectra;
using GpuSelfDual.Vocabulary;

namespace GpuSelfDual.Systems.Accuracy;

/// <summary>Measures how well an x fits the user's system. Nothing else decides that.</summary>
internal sealed class Judge(Workspace workspace, int size)
{
    // A residual this many times its rounding error is good for a correction of several digits.
    private const double ClearOfNoise = 1e4;

    private const int Plain = 0, Scaled = 1, Solution = 2, Working = 3, Floor = 4;

    private readonly DeviceVector b = workspace.Vector(size), spare = workspace.Vector(size);
    private readonly Scalars scalars = workspace.Scalars(Floor + 1);
    private DeviceSystem? system;
    private ErrorGauge? gauge;
    private int bExponent;
    private double scaledBNorm;

    /// <summary>The norm of b, which is scaled to be near 1 unless it is 0.</summary>
    public double BNorm { get; private set; }

    /// <summary>Null until the matrix is on the device.</summary>
    public Scaling? Scaling => system is null ? null : system.Scaling with { BExponent = bExponent };

    public SolvedSystem Solved => System.Solved;

    public ErrorGauge Gauge => gauge = gauge?.System == System ? gauge : new ErrorGauge(workspace, System, b);

    private DeviceSystem System => system!;

    public void Load(UserVectors vectors)
    {
        vectors.ReadB(b);
        system = null;
        (bExponent, BNorm) = b.Normalize(scalars);
        if (!double.IsFinite(BNorm))
        {
            throw new ArgumentException("b has an entry that is NaN or infinite. Every entry must be a finite number.");
        }
    }

    /// <summary>Takes the matrix, and measures x = 0, whose solved residual it leaves in r.</summary>
    public Fit Begin(DeviceSystem matrix, DeviceVector r)
    {
        system = matrix;
        if (BNorm == 0)
        {
            return default;
        }

        scaledBNorm = Solved.Weights.ScaledNorm(b, spare, scalars).Read();
        Solved.Weights.FitTo(BNorm / scaledBNorm);
        r.Set(b);
        var zero = new Fit(1, 1, 0);
        if (!Transform(r))
        {
            return zero;
        }

        Span<double> norms = stackalloc double[Floor + 1];
        scalars.Read(norms);
        return zero with { Working = norms[Working] / BNorm, Floor = norms[Floor] / BNorm };
    }

    /// <summary>Solves the fixed unknowns' rows of x. It overwrites r.</summary>
    public void SetFixedUnknowns(DeviceVector x, DeviceVector r)
    {
        System.A.Residual(b, x, r);
        Solved.SetFixedUnknowns(x, r);
    }

    /// <summary>Leaves in r the solved system's residual of x.</summary>
    public void Residual(DeviceVector x, DeviceVector r)
    {
        System.A.Residual(b, x, r);
        Transform(r);
    }

    /// <summary>Does the same, and measures x. The fit is NaN if x would not be finite in the user's scale.</summary>
    public Fit Measure(DeviceVector x, DeviceVector r)
    {
        Solved.NullSpace?.RemoveFromSolution(x);
        Scaling!.Value.RoundAsUserWould(x);
        System.A.Residual(b, x, r);
        scalars[Plain] = scalars.Norm(r);
        scalars[Scaled] = Solved.Weights.ScaledNorm(r, spare, scalars);
        scalars[Solution] = scalars.Norm(x);
        bool isTransformed = Transform(r);
        Span<double> norms = stackalloc double[Floor + 1];
        scalars.Read(norms);

        // The norm of x overflows long before its entries do.
        double xNorm = double.IsPositiveInfinity(norms[Solution]) ? ExactResidual.Norm(workspace.Ranks, x.ToArray()) : norms[Solution];
        if (!Scaling.Value.IsFiniteForUser(xNorm / BNorm))
        {
            return new Fit(double.NaN, double.NaN, double.NaN);
        }

        var fit = new Fit(norms[Plain] / BNorm, norms[Scaled] / scaledBNorm, System.LargestEntry * xNorm / scaledBNorm) { Norm = xNorm };
        return isTransformed ? fit with { Working = norms[Working] / BNorm, Floor = norms[Floor] / BNorm } : fit;
    }

    /// <summary>Near the rounding error of Ax a residual may be small by luck. Then it is formed again, and the worse counts.</summary>
    public Fit Confirm(Fit fit, DeviceVector x, double tolerance)
    {
        double scaledNoise = System.IsMatrixFree || fit.Growth == 0 ? 0 : System.RoundingGain / System.LargestEntry * fit.Growth;
        double plainNoise = scaledNoise * scaledBNorm / BNorm;
        static bool IsClear(double residual, double noise, double limit) => residual + noise <= (residual <= limit ? limit : 2 * residual);
        if (IsClear(fit.Plain, plainNoise, tolerance) && IsClear(fit.Scaled, scaledNoise, Fit.ScaledSlack * tolerance))
        {
            return fit;
        }

        var (plain, scaled) = NormsOf(x, ExactProducts.Residual);
        double working = Solved.NullSpace is not null ? 0 : Solved.Weights.Working is null ? plain : scaled;
        return fit with
        {
            Plain = Math.Max(fit.Plain, plain),
            Scaled = Math.Max(fit.Scaled, scaled),
            Working = Math.Max(fit.Working, working),
        };
    }

    /// <summary>Whether each residual of x meets the tolerance or is within the rounding error of the product Ax.</summary>
    public bool IsAtRoundingLimit(Fit fit, DeviceVector x, double tolerance)
    {
        if (System.IsMatrixFree)
        {
            return false;
        }

        var (plain, scaled) = NormsOf(x, ExactProducts.Terms);
        return fit.Plain <= Math.Max(Fit.Rounding * plain, tolerance)
            && fit.Scaled <= Fit.ScaledSlack * Math.Max(Fit.Rounding * scaled, tolerance);
    }

    /// <summary>Whether the residual is no more than the rounding of x to subnormal numbers could leave.</summary>
    public bool Underflows(Fit fit)
    {
        double entries = Math.Sqrt(System.WholeSize) * Solved.LongestRow;
        return fit.Plain * BNorm <= System.LargestEntry * entries * Scaling!.Value.Quantum;
    }

    /// <summary>Leaves in r the solved system's residual of x, formed in extended precision where rounding would spoil it.</summary>
    public void AccurateResidual(DeviceVector x, Fit fit, DeviceVector r, bool hasSmallClusters)
    {
        if (System.IsMatrixFree || (!hasSmallClusters && fit.Scaled > ClearOfNoise * Noise(fit)))
        {
            Residual(x, r);
            return;
        }

        using var scratch = workspace.Child();
        r.Set(ExactProducts.Residual(scratch, System, b, x));
        Transform(r);
    }

    /// <inheritdoc cref="ErrorGauge.IsExactUpToRounding"/>
    public bool IsExactUpToRounding(Fit fit, DeviceVector x, SizeClusters clusters)
    {
        if (System.IsMatrixFree)
        {
            return fit.Plain <= ClearOfNoise * Fit.Rounding;
        }

        using var scratch = workspace.Child();
        return Gauge.IsExactUpToRounding(clusters, x, ExactProducts.Residual(scratch, System, b, x));
    }

    /// <summary>The working norm below which rounding would hide any progress from an x with this fit.</summary>
    public static double Noise(Fit fit) => Fit.Rounding * (1 + fit.Growth);

    /// <summary>The error bound of x, in the user's scale.</summary>
    public double BoundError(DeviceVector x, EnergyBound bound)
    {
        using var scratch = workspace.Child();
        return Scaling!.Value.EnergyToUser(bound.Of(ExactProducts.Residual(scratch, System, b, x)));
    }

    /// <summary>One entry of the part of b − Ax that lies along the null space, in the user's scale. It overwrites r.</summary>
    public double Inconsistency(DeviceVector x, DeviceVector r, int row)
    {
        System.A.Residual(b, x, r);
        SplitOffNullSpace(r);
        return Math.ScaleB(spare.ToArray()[row], bExponent);
    }

    // Moves the part of r that lies along the null space into the spare vector.
    private void SplitOffNullSpace(DeviceVector r)
    {
        spare.Set(r);
        Solved.NullSpace!.RemoveFromResidual(r);
        spare.Subtract(r);
    }

    // From the user's residual to the solved system's. Returns whether it queued a working norm other than the plain one.
    private bool Transform(DeviceVector r)
    {
        Solved.ScaleResidual(r);
        var weights = Solved.Weights.Working;
        Scalar WorkingNorm(DeviceVector v) => Scalar.Sqrt(scalars.Dot(ResidualWeights.Apply(weights, v), v));
        if (Solved.NullSpace is not null)
        {
            SplitOffNullSpace(r);
            scalars[Floor] = WorkingNorm(spare);
        }
        else if (weights is null)
        {
            return false;
        }
        else
        {
            scalars[Floor] = scalars.Constant(0);
        }

        scalars[Working] = WorkingNorm(r);
        return true;
    }

    private (double Plain, double Scaled) NormsOf(
        DeviceVector x, Func<Workspace, DeviceSystem, DeviceVector, DeviceVector, DeviceVector> form)
    {
        using var scratch = workspace.Child();
        var plain = form(scratch, System, b, x);
        var scaled = scratch.Vector(size);
        scaled.Set(plain);
        Solved.Weights.Scale(scaled);
        return (SafeNorm(plain) / BNorm, SafeNorm(scaled) / scaledBNorm);
    }

    // Its squares may overflow or vanish. It is NaN unless every entry is finite, and the vector is overwritten.
    private double SafeNorm(DeviceVector v) =>
        v.Normalize(scalars) is (int exponent, double norm) && double.IsFinite(norm) ? Math.ScaleB(norm, exponent) : double.NaN;
}
