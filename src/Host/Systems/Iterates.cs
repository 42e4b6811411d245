using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Estimates;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Systems;

/// <summary>
/// The vectors of a solve, and the only judge of them. b is scaled by a power of two to a norm near 1, so no method
/// needs an absolute threshold. Norms here are of true residuals, relative to ‖b‖.
/// </summary>
internal sealed class Iterates(Workspace workspace, int size)
{
    private readonly DeviceVector b = workspace.Vector(size), best = workspace.Vector(size);
    private readonly Scalars scalars = workspace.Scalars(2);
    private DeviceSystem? system;
    private int bExponent;

    /// <summary>The iterate that methods improve.</summary>
    public DeviceVector X { get; } = workspace.Vector(size);

    /// <summary>b − AX after <see cref="Review"/> or <see cref="RestoreBest"/>.</summary>
    public DeviceVector R { get; } = workspace.Vector(size);

    /// <summary>Where the monitor keeps the best iterate of a cycle.</summary>
    public DeviceVector Saved { get; } = workspace.Vector(size);

    /// <summary>The norm of the scaled b, or 0.</summary>
    public double BNorm { get; private set; }

    /// <summary>The relative residual of X.</summary>
    public double Residual { get; private set; }

    /// <summary>The relative residual of the best iterate, which is what the caller gets.</summary>
    public double BestResidual { get; private set; }

    /// <summary>The relative residual to reach.</summary>
    public double Target { get; set; }

    public bool HasConverged => BestResidual <= Target;

    private DeviceSystem System => system!;

    private Scaling Scaling => System.Scaling with { BExponent = bExponent };

    /// <summary>Reads b and starts from x = 0.</summary>
    public void Load<TVectors>(TVectors vectors) where TVectors : IUserVectors, allows ref struct
    {
        vectors.ReadB(b);
        system = null;
        (bExponent, BNorm) = b.Normalize(scalars);
        if (!double.IsFinite(BNorm))
        {
            throw new ArgumentException("b has an entry that is NaN or infinite. Every entry must be a finite number.");
        }

        Residual = BestResidual = BNorm == 0 ? 0 : 1;
        X.Clear();
        best.Clear();
        R.Set(b);
    }

    /// <summary>Takes the matrix and the initial guess. Zero remains the best iterate until something beats it.</summary>
    public void Begin<TVectors>(DeviceSystem matrix, TVectors vectors) where TVectors : IUserVectors, allows ref struct
    {
        system = matrix;
        if (vectors.HasGuess && BNorm > 0)
        {
            vectors.ReadGuess(X);
            Scaling.FromUser(X);
            Review(alsoSaved: false);
            if (!(Residual <= BestResidual))
            {
                RestoreBest();
            }
        }
    }

    /// <summary>Recomputes the residual of X, and keeps X, or the saved iterate, if it is the best so far.</summary>
    public void Review(bool alsoSaved)
    {
        Residual = Judge(X);
        if (alsoSaved && !(Residual <= Target))
        {
            Judge(Saved);
            System.A.Residual(b, X, R);
        }
    }

    public void RestoreBest()
    {
        X.Set(best);
        System.A.Residual(b, X, R);
        Residual = BestResidual;
    }

    /// <summary>Whether the best residual is within the rounding error of the product Ax.</summary>
    public bool IsAtRoundingLimit() => !System.IsMatrixFree && OnHost(best, (x, r) =>
    {
        var a = System.Source.Matrix!;
        for (int i = 0; i < size; i++)
        {
            r[i] = Math.Abs(r[i]);
            for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
            {
                r[i] += Math.Abs(Scaling.Factor * a.Entries[k] * x[a.Columns[k]]);
            }
        }
    }) * Math.ScaleB(1, -51) >= BestResidual;

    /// <summary>The error bound of the best iterate, in the user's scale.</summary>
    public double BoundError(EnergyBound bound)
    {
        if (BNorm == 0)
        {
            return 0;
        }

        OnHost(best, (x, r) =>
        {
            ExactResidual.Subtract(System.Source.Matrix!, Scaling.Factor, x, r);
            R.Upload(r);
        });
        return Scaling.EnergyToUser(bound.Of(R));
    }

    public void WriteBest<TVectors>(TVectors vectors) where TVectors : IUserVectors, allows ref struct
    {
        if (system is not null)
        {
            Scaling.ToUser(best);
        }

        vectors.WriteX(best);
    }

    private double Judge(DeviceVector x)
    {
        Scaling.RoundAsUserWould(x);
        System.A.Residual(b, x, R);
        (scalars[0], scalars[1]) = (scalars.Norm(R), scalars.Norm(x));
        Span<double> norms = stackalloc double[2];
        scalars.Read(norms);

        // The norm of x overflows long before its entries do. An x that is not finite in the user's scale does not count.
        double xNorm = double.IsPositiveInfinity(norms[1]) ? OnHost(x, (entries, copy) => entries.CopyTo(copy)) : norms[1] / BNorm;
        double residual = Scaling.IsFiniteForUser(xNorm) ? norms[0] / BNorm : double.NaN;
        double noise = System.RoundingGain * xNorm;
        if (residual < BestResidual && residual + noise > (residual <= Target ? Target : 2 * residual))
        {
            // So near the rounding error, the residual may be small by luck. Both ways of computing it must agree.
            double exact = OnHost(x, (entries, r) => ExactResidual.Subtract(System.Source.Matrix!, Scaling.Factor, entries, r));
            residual = Math.Max(residual, exact);
        }

        if (residual < BestResidual)
        {
            best.Set(x);
            BestResidual = residual;
        }

        return residual;
    }

    // Gives the function x and a copy of b, and returns the relative norm of what it leaves in that copy.
    private double OnHost(DeviceVector x, Action<ReadOnlySpan<double>, Span<double>> function)
    {
        using HostArray<double> entries = new(size), result = new(size);
        x.Download(entries.Span);
        b.Download(result.Span);
        function(entries.Span, result.Span);
        return ExactResidual.Norm(result.Span) / BNorm;
    }
}
