using System.Runtime.InteropServices;
using System.Runtime.Loader;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;

namespace GpuSelfDual.Devices.Gpu;

/// <summary>The few calls that go to NVIDIA's driver directly, where ILGPU swallows its errors or caches its state.</summary>
internal static unsafe class CudaDriver
{
    // Containers and WSL2 have only the versioned name. The other comes first, since it is the one that ILGPU loads.
    private static readonly string[] Names = OperatingSystem.IsWindows() ? ["nvcuda.dll"] : ["libcuda.so", "libcuda.so.1"];
    private static readonly nint Library = Load();
    private static readonly nint GetContext = Export("cuCtxGetCurrent"), SetContext = Export("cuCtxSetCurrent");

    public static bool IsInstalled => Library != 0;

    /// <summary>The calling thread's context, or 0 for none.</summary>
    public static nint CurrentContext
    {
        get
        {
            nint context = 0;
            return GetContext != 0 && ((delegate* unmanaged<nint*, int>)GetContext)(&context) == 0 ? context : 0;
        }

        // A failure shows in the next call that needs the context.
        set => _ = SetContext != 0 ? ((delegate* unmanaged<nint, int>)SetContext)(value) : 0;
    }

    /// <summary>
    /// ILGPU sets the context only when its own record of the thread changes, which another CUDA library does not update.
    /// </summary>
    public static void Enter(Accelerator accelerator)
    {
        if (accelerator is CudaAccelerator { IsDisposed: false })
        {
            CurrentContext = accelerator.NativePtr;
        }
    }

    /// <summary>Starts the driver. Returns why that failed, or null.</summary>
    public static string? Start()
    {
        const int NoDevice = 100;
        if (!IsInstalled)
        {
            return $"no NVIDIA driver is installed ({Names[^1]} was not found)";
        }

        nint initialize = Export("cuInit");
        if (initialize == 0)
        {
            return $"{Names[0]} is not an NVIDIA driver";
        }

        return ((delegate* unmanaged<uint, int>)initialize)(0) switch
        {
            0 => null,
            NoDevice => "the NVIDIA driver sees no GPU (check nvidia-smi and CUDA_VISIBLE_DEVICES)",
            int code => $"the NVIDIA driver failed to start, with error {code} ({(CudaError)code})",
        };
    }

    /// <summary>Hands ILGPU the library if it finds none by its own name.</summary>
    public static void LendToIlgpu()
    {
        var ilgpu = typeof(CudaDevice).Assembly;
        AssemblyLoadContext.GetLoadContext(ilgpu)?.ResolvingUnmanagedDll += (asker, name) => asker == ilgpu && name == "cuda" ? Library : 0;
    }

    private static nint Load() =>
        Names.Select(name => NativeLibrary.TryLoad(name, out nint found) ? found : 0).FirstOrDefault(found => found != 0);

    private static nint Export(string name) => IsInstalled && NativeLibrary.TryGetExport(Library, name, out nint address) ? address : 0;
}
