using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Operators;

/// <summary>Moves the entries of a vector to other places, as a product with a matrix of ones.</summary>
internal static class Gather
{
    /// <summary>y[k] = x[sources[k]], or 0 where that is negative.</summary>
    [MethodImpl(Simd.Hot)]
    public static unsafe DeviceMatrix Of(Workspace workspace, ReadOnlySpan<int> sources)
    {
        using HostArray<int> starts = new(sources.Length + 1), columns = new(sources.Length);
        using var ones = new HostArray<float>(sources.Length);
        ones.Span.Fill(1);
        Span<int> rowStarts = starts.Span, rowColumns = columns.Span;
        int count = rowStarts[0] = 0;
        for (int k = 0; k < sources.Length; k++)
        {
            rowColumns[count] = sources[k];
            rowStarts[k + 1] = count += sources[k] >= 0 ? 1 : 0;
        }

        var rows = new HostRows<float>(sources.Length, starts.Pointer, columns.Pointer, ones.Pointer);
        return workspace.Device.Arrange(workspace, rows, null);
    }

    /// <summary>Goes there, applies an operator of the given size, and comes back. The two ways must be each other's transpose.</summary>
    public static Operator Around(Workspace workspace, DeviceMatrix there, Operator inner, DeviceMatrix back, int innerSize)
    {
        var (input, output) = (new WorkVector(workspace, innerSize), new WorkVector(workspace, innerSize));
        Action<DeviceVector, DeviceVector> Of(bool transposed) => (x, y) =>
        {
            bool isBundle = inner.TakesBundles && x.Length > innerSize;
            there.Multiply(x, input.For(isBundle));
            inner.Apply(input.For(isBundle), output.For(isBundle), transposed);
            back.Multiply(output.For(isBundle), y);
        };
        return Operator.From(Of(transposed: false), Of(transposed: true)).ForBundles(inner.TakesBundles);
    }
}
