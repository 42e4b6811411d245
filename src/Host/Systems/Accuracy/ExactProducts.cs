using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Matrices;
using ILGPU;

namespace GpuSelfDual.Systems.Accuracy;

/// <summary>
/// <see cref="ExactResidual"/> on the device's vectors. A GPU has tasks of its own for it, because ILGPU offers no fused
/// multiply-add, with which the host takes a third of the operations.
/// </summary>
internal static class ExactProducts
{
    private delegate void HostProduct(SparseMatrix a, double scale, ReadOnlySpan<double> x, Span<double> b, WorkerTeam workers);

    /// <summary>b − Ax, as if in twice the precision.</summary>
    public static DeviceVector Residual(Workspace owner, DeviceSystem system, DeviceVector b, DeviceVector x) =>
        Run(owner, system, b, x, ExactResidual.Subtract, (a, result) => new SubtractExactly(a, x.Cells, result));

    /// <summary>|b| + |A||x|, to which the rounding error of a residual is proportional.</summary>
    public static DeviceVector Terms(Workspace owner, DeviceSystem system, DeviceVector b, DeviceVector x) =>
        Run(owner, system, b, x, ExactResidual.AddMagnitudes, (a, result) => new SumTerms(a, x.Cells, result));

    private static DeviceVector Run<TTask>(
        Workspace owner, DeviceSystem system, DeviceVector b, DeviceVector x, HostProduct onHost, Func<RowWalk, Cells<double>, TTask> onGpu)
        where TTask : unmanaged, ITask
    {
        var result = owner.Vector(b.Length);
        result.Set(b);
        owner.Device.Queue.Flush();
        if (system.RowsOnGpu is { } rows)
        {
            owner.Device.ForEach(b.Length, onGpu(rows, result.Cells));
            return result;
        }

        using var scratch = owner.Child();
        var sums = scratch.OnHost(result.Array);
        onHost(system.Source.Stored!, system.Scaling.Factor, scratch.OnHost(x.Array).Span, sums.Span, owner.Workers);
        if (sums != result.Array)
        {
            result.Upload(sums.Span);
        }

        return result;
    }
}

/// <summary>
/// Each factor is cut into halves by its bits, so that the large partial products are exact. A compiler that fuses one of them
/// with the following sum therefore changes nothing.
/// </summary>
internal readonly record struct SubtractExactly(RowWalk A, Cells<double> X, Cells<double> B) : ITask
{
    private const int LowBits = 27;

    public void Run(int index)
    {
        double sum = B[index], error = 0;
        for (int place = A.First(index); place < A.End(index); place++)
        {
            double entry = -A.Entry(index, place, out int column), x = X[column];
            double entryHigh = High(entry), xHigh = High(x);
            Add(entryHigh * xHigh, ref sum, ref error);
            Add(entryHigh * (x - xHigh), ref sum, ref error);
            Add((entry - entryHigh) * xHigh, ref sum, ref error);
            error += (entry - entryHigh) * (x - xHigh);
        }

        B[index] = sum + error;
    }

    private static double High(double value) => Interop.IntAsFloat(Interop.FloatAsInt(value) >> LowBits << LowBits);

    private static void Add(double term, ref double sum, ref double error)
    {
        double next = sum + term, added = next - sum;
        error += sum - (next - added) + (term - added);
        sum = next;
    }
}

internal readonly record struct SumTerms(RowWalk A, Cells<double> X, Cells<double> B) : ITask
{
    public void Run(int index)
    {
        double sum = Math.Abs(B[index]);
        for (int place = A.First(index); place < A.End(index); place++)
        {
            double entry = A.Entry(index, place, out int column);
            sum += Math.Abs(entry * X[column]);
        }

        B[index] = sum;
    }
}
