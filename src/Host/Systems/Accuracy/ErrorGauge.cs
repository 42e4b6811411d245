using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Methods;
using GpuSelfDual.Operators;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Systems.Accuracy;

/// <summary>Measures changes to x, and residuals, in units that the clusters of x give and no scaling of A changes.</summary>
internal sealed class ErrorGauge(Workspace workspace, DeviceSystem system, DeviceVector b)
{
    public DeviceSystem System => system;

    /// <summary>It removes from the change its part along a known null space, which is no error.</summary>
    public SizeClusters Compare(DeviceVector x, double xNorm, DeviceVector change, double leastShare)
    {
        system.Solved.NullSpace?.RemoveFromSolution(change);
        using var scratch = workspace.Child();
        var bins = SizeTally.Of(scratch, Sizes(scratch, x), change, system.Solved.FieldsOnDevice, xNorm);
        return new SizeClusters(bins, xNorm, leastShare * system.WholeSize);
    }

    /// <summary>Divides each row of the solved system by its terms. The norm of r, a residual of that system, stays as it is.</summary>
    public ResidualWeights Weigh(Workspace owner, SizeClusters clusters, DeviceVector x, DeviceVector r)
    {
        var weights = new ResidualWeights(owner.Vector(x.Length), owner.Vector(x.Length));
        using var scratch = workspace.Child();
        var terms = Terms(scratch, clusters, x);
        system.Solved.ScaleResidual(terms);
        workspace.Device.Queue.Flush();
        double largest = workspace.Ranks.Max(ValueRange.Of(Site.OfVectors(scratch), terms.Array).LargestMagnitude);
        workspace.Device.ForEach(x.Length, new InvertTerms(terms.Cells, largest, weights.Squares.Cells));

        var scalars = owner.Scalars();
        var ratio = Scalar.DivideOrZero(scalars.Dot(r, r), scalars.Dot(ResidualWeights.Apply(weights, r), r));
        weights.Squares.Set(ratio * weights.Squares);
        return weights;
    }

    /// <summary>Whether x solves a system whose every row differs from the user's by rounding alone. It takes x's exact residual.</summary>
    public bool IsExactUpToRounding(SizeClusters clusters, DeviceVector x, DeviceVector residual)
    {
        using var scratch = workspace.Child();
        var search = new FindInexactRows(residual.Cells, Terms(scratch, clusters, x).Cells);
        return workspace.Ranks.All(Site.OfVectors(scratch).Reduce<FindInexactRows, Findings>(x.Length, search).Oddities == 0);
    }

    // The two parts of a complex unknown have one size.
    private DeviceVector Sizes(Workspace scratch, DeviceVector x) => system.Solved.Paired is null ? x : Halves.Sizes(scratch, x);

    // |b| + |A|s, where s gives each unknown the size of its cluster.
    private DeviceVector Terms(Workspace scratch, SizeClusters clusters, DeviceVector x)
    {
        var sizes = scratch.Vector(x.Length);
        workspace.Device.ForEach(x.Length, new TakeClusterSize(
            Sizes(scratch, x).Cells, system.Solved.FieldsOnDevice.Labels, Bits.OfMagnitude(clusters.Top),
            scratch.Vector(clusters.SizesOfBins()).Cells, sizes.Cells));
        return ExactProducts.Terms(scratch, system, b, sizes);
    }
}

internal readonly record struct TakeClusterSize(
    Cells<double> X, Cells<byte> Fields, long TopBits, Cells<double> SizesOfBins, Cells<double> Sizes) : ITask
{
    [MethodImpl(Simd.Inline)]
    public void Run(int index)
    {
        int field = Fields.Exist ? Fields[index] : 0;
        Sizes[index] = SizesOfBins[(field * SizeTally.Bins) + SizeTally.BinOf(Bits.OfMagnitude(X[index]), TopBits)];
    }
}

internal readonly record struct InvertTerms(Cells<double> Terms, double Largest, Cells<double> Squares) : ITask
{
    // Squared weights must stay finite.
    private const double WidestSpread = 1e100;

    [MethodImpl(Simd.Inline)]
    public void Run(int index)
    {
        double weight = Terms[index] == 0 ? 1 : Math.Min(Largest / Math.Abs(Terms[index]), WidestSpread);
        Squares[index] = weight * weight;
    }
}

internal readonly record struct FindInexactRows(Cells<double> Residual, Cells<double> Terms) : IMeasure<Findings>
{
    // A residual this small beside its terms is what rounding x leaves, in a row of a few dozen entries.
    private const double RoundingShare = 2e-15;

    [MethodImpl(Simd.Inline)]
    public Findings At(int index)
    {
        bool isExact = Bits.IsFinite(Residual[index]) && Math.Abs(Residual[index]) <= RoundingShare * Terms[index];
        return Findings.Of(index, isFault: false, !isExact);
    }
}
