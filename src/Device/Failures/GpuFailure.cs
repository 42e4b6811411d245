using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;

namespace GpuSelfDual.Devices.Failures;

/// <summary>Recognises ILGPU's exceptions, and puts them in a user's terms.</summary>
internal static class GpuFailure
{
    /// <summary>Whether an exception is ILGPU's report of a failed driver call or compilation.</summary>
    public static bool Is(Exception error) => error is AcceleratorException or InternalCompilerException;

    public static DeviceException Explain(Exception failure) => new(
        $"The GPU failed: {failure.Message}. Check it with nvidia-smi, or use the cpu device.",
        failure,
        isOutOfMemory: failure is CudaException { Error: nameof(CudaError.CUDA_ERROR_OUT_OF_MEMORY) });
}
