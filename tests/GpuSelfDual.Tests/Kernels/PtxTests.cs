using System.Reflection;
using GpuSelfDual.Devices.Gpu;
using GpuSelfDual.Devices.Gpu.Kernels;
using GpuSelfDual.Devices.Layouts;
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
        Assert.NotEmpty(KernelSet.Methods);
        var structs = typeof(ITask).Assembly.GetTypes().Concat(typeof(SparseSolver).Assembly.GetTypes())
            .Where(type => type is { IsValueType: true, IsGenericType: false });
        IEnumerable<MethodInfo> Reductions(Type kind, string kernel) =>
            from type in structs
            let measure = type.GetInterface(kind.Name)
            where measure is not null
            select typeof(ReductionKernels).GetMethod(kernel)!.MakeGenericMethod(type, measure.GenericTypeArguments[0]);
        var ofItems = Reductions(typeof(IMeasure<>), nameof(ReductionKernels.OfItems));
        var ofRows = Reductions(typeof(IRowMeasure<>), nameof(ReductionKernels.OfRows));
        var tasks = from type in structs.Where(type => type.IsAssignableTo(typeof(ITask)))
                    select typeof(TaskKernel).GetMethod(nameof(TaskKernel.Run))!.MakeGenericMethod(type);
        Assert.NotEmpty(ofItems);
        Assert.NotEmpty(ofRows);
        Assert.NotEmpty(tasks);
        Assert.All(KernelSet.Methods.Concat(tasks).Concat(ofItems).Concat(ofRows), kernel =>
        {
            string ptx = KernelCompiler.ToPtx(kernel, new CudaArchitecture(major, minor), new CudaInstructionSet(8, 0));
            Assert.Contains($".target sm_{major}{minor}", ptx);

            // Atomics would let the order of a sum vary from run to run. Only sums and maxima of integers do not depend on it.
            Assert.DoesNotMatch(@"atom\.(?!(add|max)\.[su]64)", ptx);
        });
    }
}
