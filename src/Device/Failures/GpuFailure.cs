using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;

namespace GpuSelfDual.Devices.Failures;

/// <summary>Recognises ILGPU's exceptions, and puts them in a user's terms.</summary>
internal static class GpuFailure
{
    /// <summary>Whether an exception is ILGPU's report of a failed driver call or compilation.</summary>
    public static bool Is(Exception error) => error is AcceleratorException or InternalCompilerException;

    /// <summary>A failed GPU refuses even to free. Whatever else is to be freed must still go.</summary>
    public static void Free(IDisposable item)
    {
        try
        {
            item.Dispose();
        }
        catch (Exception error) when (Is(error))
        {
            // The failure has been thrown already, or will be at the device's next use.
        }
    }

    public static DeviceException Explain(Exception failure)
    {
        string? code = (failure.GetBaseException() as CudaException)?.Error;
        string message = $"The GPU failed: {failure.GetBaseException().Message.TrimEnd('.')}. {Cure(code)}, or use the cpu device.";
        return new(message, failure, isOutOfMemory: code == nameof(CudaError.CUDA_ERROR_OUT_OF_MEMORY));
    }

    // ILGPU gives the number of a code that it has no name for.
    private static string Cure(string? code) => code switch
    {
        nameof(CudaError.CUDA_ERROR_OUT_OF_MEMORY) => "It is out of memory: free some",
        "46" or "CUDA_ERROR_DEVICE_UNAVAILABLE" => "Another process holds it in exclusive mode: wait for that",
        "221" or "CUDA_ERROR_JIT_COMPILER_NOT_FOUND" =>
            "The driver's PTX compiler is missing: install libnvidia-ptxjitcompiler, in the container if there is one",
        nameof(CudaError.CUDA_ERROR_LAUNCH_TIMEOUT) => "A display's watchdog may have stopped a kernel: take a GPU with no display",
        _ => "Check it with nvidia-smi",
    };
}
