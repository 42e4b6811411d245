using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GpuSelfDual.Devices.Failures;
using GpuSelfDual.Devices.Memory;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using static System.FormattableString;

namespace GpuSelfDual.Devices.Gpu;

/// <summary>
/// One solver's device memory. A freed buffer waits for the next request of its size, since the driver's allocations
/// make the host wait. All work is on one stream, so a buffer can be handed on while kernels that use it are still queued.
/// </summary>
internal sealed class GpuMemoryPool(Accelerator accelerator) : IDisposable
{
    private readonly Dictionary<long, Stack<MemoryBuffer1D<byte, Stride1D.Dense>>> idle = [];

    public DeviceArray<T> Rent<T>(int length) where T : unmanaged
    {
        long bytes = (long)Math.Max(length, 1) * Unsafe.SizeOf<T>();
        var buffer = idle.TryGetValue(bytes, out var waiting) && waiting.TryPop(out var found) ? found : Allocate(bytes);
        return new GpuArray<T>(buffer.View.BaseView.Cast<T>().SubView(0, length), new Loan(this, buffer));
    }

    public void Dispose()
    {
        foreach (var waiting in idle.Values)
        {
            while (waiting.TryPop(out var buffer))
            {
                GpuFailure.Free(buffer);
            }
        }
    }

    private MemoryBuffer1D<byte, Stride1D.Dense> Allocate(long bytes)
    {
        try
        {
            return accelerator.Allocate1D<byte>(bytes);
        }
        catch (CudaException error) when (error.Error == nameof(CudaError.CUDA_ERROR_OUT_OF_MEMORY))
        {
            if (idle.Values.Any(waiting => waiting.Count > 0))
            {
                Dispose();
                return Allocate(bytes);
            }

            const double Mebibyte = 1 << 20;
            double free = ((CudaAccelerator)accelerator).GetFreeMemory() / Mebibyte;
            throw new DeviceException(
                Invariant($"The GPU is out of memory: {bytes / Mebibyte:0.##} MiB was asked for, ")
                + Invariant($"and {free:0.##} MiB of {accelerator.MemorySize / Mebibyte:0} MiB is free. ")
                + "The cpu device has the host's memory to use.",
                error,
                isOutOfMemory: true);
        }
    }

    private sealed class Loan(GpuMemoryPool pool, MemoryBuffer1D<byte, Stride1D.Dense> buffer) : IDisposable
    {
        private bool isReturned;

        public void Dispose()
        {
            if (!isReturned)
            {
                isReturned = true;
                (CollectionsMarshal.GetValueRefOrAddDefault(pool.idle, buffer.Length, out _) ??= []).Push(buffer);
            }
        }
    }
}
