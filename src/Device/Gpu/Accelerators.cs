using System.Runtime.InteropServices;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;

namespace GpuSelfDual.Devices.Gpu;

/// <summary>The process's accelerators. Each is opened on first use and kept, along with its compiled kernels.</summary>
internal static class Accelerators
{
    private static readonly Lazy<(Context? Context, string? Problem)> Cuda = new(FindCuda);
    private static readonly Dictionary<int, Accelerator> OpenGpus = [];

    // ILGPU's default CPU device emulates 16 threads with as many real ones, and is over ten times slower than two.
    private static readonly Lazy<Accelerator> LazyEmulator = new(() =>
    {
        var device = new CPUDevice(numThreadsPerWarp: 2, numWarpsPerMultiprocessor: 1, numMultiprocessors: 1);
        return device.CreateCPUAccelerator(Context.Create(builder => builder.CPU(device)), CPUAcceleratorMode.Parallel);
    });

    public static Accelerator Emulator => LazyEmulator.Value;

    /// <summary>Why CUDA cannot be used, or null if it can.</summary>
    public static string? CudaProblem => Cuda.Value.Problem;

    public static IReadOnlyList<CudaDevice> Gpus => Cuda.Value.Context is { } context ? [.. context.Devices.OfType<CudaDevice>()] : [];

    public static Accelerator Gpu(int index)
    {
        if (CudaProblem is not null)
        {
            throw new DeviceException($"CUDA is unavailable: {CudaProblem}. Use the cpu device, or auto, which falls back to it.");
        }

        if (index >= Gpus.Count)
        {
            throw new DeviceException($"There is no GPU cuda:{index}. The last one is cuda:{Gpus.Count - 1}.");
        }

        lock (OpenGpus)
        {
            return OpenGpus.TryGetValue(index, out var open) ? open : OpenGpus[index] = Gpus[index].CreateAccelerator(Cuda.Value.Context!);
        }
    }

    // ILGPU swallows the driver's errors while it looks for devices, so the driver is asked directly first.
    private static (Context?, string?) FindCuda()
    {
        if (AskDriver() is { } problem)
        {
            return (null, problem);
        }

        try
        {
            var context = Context.Create(builder => builder.Cuda());
            return context.Devices.OfType<CudaDevice>().Any()
                ? (context, null)
                : (null, "the driver has a GPU, but none that ILGPU 1.5.3 supports");
        }
        catch (Exception error) when (error is AcceleratorException or NotSupportedException)
        {
            return (null, $"ILGPU could not use the driver ({error.Message})");
        }
    }

    private static unsafe string? AskDriver()
    {
        const int NoDevice = 100;
        string library = OperatingSystem.IsWindows() ? "nvcuda.dll" : "libcuda.so";
        if (!NativeLibrary.TryLoad(library, out nint driver))
        {
            return NativeLibrary.TryLoad("libcuda.so.1", out _)
                ? "the driver's libcuda.so.1 is installed, but ILGPU loads it as libcuda.so; add a symbolic link of that name"
                : $"no NVIDIA driver is installed ({library} was not found)";
        }

        if (!NativeLibrary.TryGetExport(driver, "cuInit", out nint initialize))
        {
            return $"{library} is not an NVIDIA driver";
        }

        return ((delegate* unmanaged<uint, int>)initialize)(0) switch
        {
            0 => null,
            NoDevice => "the NVIDIA driver sees no GPU (check nvidia-smi and CUDA_VISIBLE_DEVICES)",
            int code => $"the NVIDIA driver failed to start, with error {code} ({(CudaError)code})",
        };
    }
}
