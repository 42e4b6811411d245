using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Gpu.Kernels;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using ILGPU;

namespace GpuSelfDual.Devices.Gpu;

/// <summary>Accelerator memory. Without an owner it is a user's buffer, which disposal leaves alone.</summary>
internal sealed class GpuArray<T>(ArrayView<T> view, IDisposable? owner) : DeviceArray<T>(view.IntLength) where T : unmanaged
{
    public ArrayView<T> View { get; } = view;

    public override Cells<T> Cells { get; } = view is IContiguousArrayView { Length: > 0 } whole
        ? new(whole.Buffer.NativePtr + whole.IndexInBytes)
        : default;

    public override void Dispose() => owner?.Dispose();
}

internal static class GpuArray
{
    public static ArrayView<T> View<T>(this DeviceArray<T> array) where T : unmanaged => ((GpuArray<T>)array).View;

    public static ArrayView<double> View(this DeviceVector vector) => vector.Array.View();

    public static CsrView<DoubleValues> View(this CsrMatrix matrix) =>
        new(matrix.Starts.View(), matrix.Columns.View(), new(matrix.Values.View()), matrix.LongRows?.Cells ?? default);

    public static CsrView<SingleValues> View(this SingleMatrix matrix) =>
        new(matrix.Starts.View(), matrix.Columns.View(), new(matrix.Values.View()), matrix.LongRows?.Cells ?? default);
}
