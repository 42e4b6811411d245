using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Methods;

namespace GpuSelfDual.Systems;

/// <summary>
/// Weighs each row of a residual by the inverse of its size, D. Where the rows are uneven it also gives the norm in
/// which methods work, ‖Wr̂‖ for the solved system's r̂ = Rr, which bounds both ‖Dr‖ / ‖Db‖ and ‖r‖ / ‖b‖.
/// </summary>
internal sealed class RowWeights
{
    // The plain residual may outweigh the scaled one by this much in W. More would let the rounding of the large rows
    // hide the small ones again, and later cycles make up the rest.
    private const double LargestPlainShare = 1e4;

    private readonly Workspace workspace;
    private readonly DeviceVector? scaledPart, plainPart;
    private readonly double leastFreeWeight = 1;
    private DeviceVector? inverseSizes;

    /// <summary>It takes over the survey's sizes. Without a survey, all rows weigh the same.</summary>
    public RowWeights(Workspace workspace, RowSurvey? rows, Reformulation? reformulation, DeviceArray<double>? rowFactors)
    {
        this.workspace = workspace;
        if (rows is null || rows.Spread == 1)
        {
            rows?.Sizes.Dispose();
            return;
        }

        var (site, sizes, largest) = (rows.Site, rows.Sizes, rows.Largest);
        site.ForEach(sizes.Length, new InvertSizes(sizes.Cells, largest));
        inverseSizes = new DeviceVector(workspace.Device, site.Share(sizes));
        if (rows.IsUneven)
        {
            var (scaled, plain) = (site.Array<double>(sizes.Length), site.Array<double>(sizes.Length));
            site.ForEach(sizes.Length, new SplitWeights(
                sizes.Cells, rowFactors?.Cells ?? default, reformulation?.IsFixed ?? default, scaled.Cells, plain.Cells));
            scaledPart = site.Move(scaled);
            plainPart = site.Move(plain);
            leastFreeWeight = reformulation is null ? 1 : largest / reformulation.LargestFree;
            Working = new ResidualWeights(workspace.Vector(sizes.Length), workspace.Vector(sizes.Length));
        }
    }

    /// <summary>W, or null where the rows are even and methods work in the plain norm.</summary>
    public ResidualWeights? Working { get; }

    /// <summary>‖Dr‖, with the weight of the largest row as 1. The spare vector is overwritten.</summary>
    public Scalar ScaledNorm(DeviceVector r, DeviceVector spare, Scalars scalars)
    {
        if (inverseSizes is not null)
        {
            spare.SetProduct(inverseSizes, r);
        }

        return scalars.Norm(inverseSizes is null ? r : spare);
    }

    /// <summary>r ← Dr.</summary>
    public void Scale(DeviceVector r)
    {
        if (inverseSizes is not null)
        {
            r.SetProduct(inverseSizes, r);
        }
    }

    /// <summary>Where a GPU is to write D for new values.</summary>
    public Cells<double> Overwrite(int size) => (inverseSizes ??= workspace.Vector(size)).Cells;

    /// <summary>Sets W for a right-hand side, given ‖b‖ / ‖Db‖.</summary>
    public void FitTo(double normRatio)
    {
        if (Working is { Squares: var squares })
        {
            double plainShare = Math.Min(1, LargestPlainShare * normRatio * leastFreeWeight);
            squares.Set((normRatio * scaledPart!) + (plainShare * plainPart!));
            squares.SetProduct(squares, squares);
        }
    }
}

internal readonly record struct InvertSizes(Cells<double> Sizes, double Largest) : ITask
{
    // Squared weights must stay finite.
    private const double LargestWeight = 1e140;

    [MethodImpl(Simd.Inline)]
    public void Run(int index) => Sizes[index] = Sizes[index] > 0 ? Extremes.Min(Largest / Sizes[index], LargestWeight) : 1;
}

/// <summary>What turns the solved system's residual into the user's scaled one, and into the plain one of the free rows.</summary>
internal readonly record struct SplitWeights(
    Cells<double> InverseSizes, Cells<double> RowFactors, Cells<byte> IsFixed, Cells<double> Scaled, Cells<double> Plain) : ITask
{
    [MethodImpl(Simd.Inline)]
    public void Run(int index)
    {
        double undo = RowFactors.Exist ? 1 / Math.Abs(RowFactors[index]) : 1;
        Scaled[index] = InverseSizes[index] * undo;
        Plain[index] = IsFixed.Exist && IsFixed[index] != 0 ? 0 : undo;
    }
}
