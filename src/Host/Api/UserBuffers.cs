using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Gpu;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices;
using ILGPU;
using ILGPU.Runtime;
using static System.FormattableString;

namespace GpuSelfDual.Api;

/// <summary>Checks the views that a user gives of their accelerator's memory, as far as the host can.</summary>
internal static class UserBuffers
{
    public static Accelerator? AcceleratorOf(IArrayView view) => view.IsValid ? view.Buffer.Accelerator : null;

    public static void Check(SolverDevice device, IArrayView view, string name)
    {
        if (!view.IsValid || view.Buffer.Accelerator != device.Accelerator)
        {
            throw new ArgumentException(
                $"{name} must belong to the accelerator given to SolverDevice.FromAccelerator in the options.", name);
        }

        ObjectDisposedException.ThrowIf(view.Buffer.IsDisposed, view.Buffer);
    }

    /// <summary>An empty view needs no buffer.</summary>
    public static DeviceArray<T> Array<T>(SolverDevice device, ArrayView<T> view, string name) where T : unmanaged
    {
        if (view.Length > 0 || device.Accelerator is null)
        {
            Check(device, view, name);
        }

        return view.Length < int.MaxValue
            ? new GpuArray<T>(view, null)
            : throw new ArgumentException(Invariant($"{name} has {view.Length} entries, too many for 32-bit indices."), name);
    }

    public static (DeviceRows Pattern, DeviceArray<double> Values) Csr(
        SolverDevice device, ArrayView<int> rowPointers, ArrayView<int> columnIndices, ArrayView<double> values)
    {
        if (rowPointers.Length <= 0)
        {
            throw new ArgumentException("rowPointers is empty, but needs one entry more than the matrix has rows.", nameof(rowPointers));
        }

        var pattern = new DeviceRows(Array(device, rowPointers, nameof(rowPointers)), Array(device, columnIndices, nameof(columnIndices)));
        var entries = Array(device, values, nameof(values));
        Require.Length(pattern.Entries, entries.Length, nameof(columnIndices));
        return (pattern, entries);
    }
}
