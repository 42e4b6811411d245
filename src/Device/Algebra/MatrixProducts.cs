using GpuSelfDual.Devices.Layouts;

namespace GpuSelfDual.Devices.Algebra;

internal static class MatrixProducts
{
    /// <summary>Queues y = Ax.</summary>
    public static void Multiply(this DeviceMatrix a, DeviceVector x, DeviceVector y) => y.Device.Queue.Add(new Product(a, x, y));
}
