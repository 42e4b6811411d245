using GpuSelfDual.Devices.Gpu;
using ILGPU;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.PTX;
using ILGPU.Runtime.Cuda;

namespace GpuSelfDual.Tests;

public class PtxTests
{
    // ILGPU gives newer GPUs the PTX of 8.0, which their drivers compile.
    [Theory]
    [InlineData(6, 1)]
    [InlineData(8, 0)]
    public void EveryKernelCompilesWithNoDriver(int major, int minor)
    {
        using var context = Context.Create(_ => { });
        using var backend = new PTXBackend(context, new CudaArchitecture(major, minor), new CudaInstructionSet(8, 0), null!);

        Assert.NotEmpty(KernelSet.Methods);
        Assert.All(KernelSet.Methods, kernel =>
        {
            string ptx =
                ((PTXCompiledKernel)backend.Compile(EntryPointDescription.FromExplicitlyGroupedKernel(kernel), default)).PTXAssembly;
            Assert.Contains($".target sm_{major}{minor}", ptx);

            // Atomics would let the order of a sum vary from run to run.
            Assert.DoesNotContain("atom.", ptx);
        });
    }
}
