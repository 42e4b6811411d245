using GpuSelfDual.Devices.Algebra;

namespace GpuSelfDual.Methods;

/// <summary>The diagonal W of the inner product (Wu)ᵀ(Wv) in which residuals are measured where rows differ by decades.</summary>
/// <param name="Squares">W².</param>
/// <param name="Spare">Holds the latest product.</param>
internal sealed record ResidualWeights(DeviceVector Squares, DeviceVector Spare)
{
    /// <summary>W²v, valid until the next call. It is v itself where there are no weights.</summary>
    public static DeviceVector Apply(ResidualWeights? weights, DeviceVector v)
    {
        weights?.Spare.SetProduct(weights.Squares, v);
        return weights?.Spare ?? v;
    }
}
