using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Layouts;
using ILGPU;
using ILGPU.Algorithms;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.PTX;
using ILGPU.Frontend.Intrinsic;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;

namespace GpuSelfDual.Devices.Gpu;

/// <summary>
/// Compiles kernels in contexts of our own, whichever accelerator will run them. So a user's context need not have enabled
/// ILGPU.Algorithms, and its settings do not change our results.
/// </summary>
internal static class KernelCompiler
{
    // A process that finds all its kernels in the cache never makes these.
    private static readonly Lazy<Context> PtxContext = new(() => Context.Create(builder => builder.EnableAlgorithms()));
    private static readonly ConcurrentDictionary<(CudaArchitecture, CudaInstructionSet), PTXBackend> Backends = [];

    static KernelCompiler()
    {
        foreach (string name in (string[])[nameof(Extremes.Max), nameof(Extremes.Min)])
        {
            RemappedIntrinsics.AddRemapping(typeof(Extremes), typeof(IntrinsicMath), name, typeof(double), typeof(double));
        }
    }

    public static CompiledKernel Compile(Accelerator accelerator, MethodInfo method)
    {
        var entry = EntryPointDescription.FromExplicitlyGroupedKernel(method);
        if (accelerator is not CudaAccelerator gpu)
        {
            lock (Accelerators.Emulator.Context)
            {
                return Accelerators.Emulator.GetBackend().Compile(entry, KernelSpecialization.Empty);
            }
        }

        string key = KeyOf(method, gpu.Architecture, gpu.InstructionSet);
        string? ptx = KernelCache.Default.Find(key);
        if (ptx is null)
        {
            ptx = ToPtx(method, gpu.Architecture, gpu.InstructionSet);
            KernelCache.Default.Keep(key, ptx);
        }

        // A launch states only its dynamic shared memory, and our kernels have none.
        return FromPtx(gpu.Context, new EntryPoint(entry, default, KernelSpecialization.Empty), null, ptx);
    }

    public static string ToPtx(MethodInfo method, CudaArchitecture architecture, CudaInstructionSet instructions)
    {
        lock (PtxContext)
        {
            var backend = Backends.GetOrAdd(
                (architecture, instructions), _ => new PTXBackend(PtxContext.Value, architecture, instructions, null!));
            var compiled = backend.Compile(EntryPointDescription.FromExplicitlyGroupedKernel(method), KernelSpecialization.Empty);
            return ((PTXCompiledKernel)compiled).PTXAssembly;
        }
    }

    /// <summary>All that a kernel's PTX depends on. A module's version id is a hash of its content.</summary>
    public static string KeyOf(MethodInfo method, CudaArchitecture architecture, CudaInstructionSet instructions)
    {
        Type[] types = [method.DeclaringType!, .. method.GetGenericArguments()];
        Assembly[] libraries = [typeof(object).Assembly, typeof(Context).Assembly, typeof(GroupExtensions).Assembly];
        var versions = types.SelectMany(AssembliesOf).Concat(libraries).Distinct().Select(code => code.ManifestModule.ModuleVersionId);
        return $"{method.DeclaringType} {method} {architecture} {instructions} {string.Join(' ', versions)}";
    }

    private static IEnumerable<Assembly> AssembliesOf(Type type) =>
        type.GenericTypeArguments.SelectMany(AssembliesOf).Prepend(type.Assembly);

    // ILGPU has no public way to load PTX. The package is pinned to the version that has this constructor.
    [UnsafeAccessor(UnsafeAccessorKind.Constructor)]
    private static extern PTXCompiledKernel FromPtx(Context context, EntryPoint entryPoint, CompiledKernel.KernelInfo? info, string ptx);
}
