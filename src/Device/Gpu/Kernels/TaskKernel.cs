using GpuSelfDual.Devices.Layouts;
using ILGPU;

namespace GpuSelfDual.Devices.Gpu.Kernels;

internal static class TaskKernel
{
    /// <summary>A thread for each index.</summary>
    public static void Run<TTask>(int count, TTask task) where TTask : unmanaged, ITask
    {
        int index = Grid.GlobalIndex.X;
        if (index < count)
        {
            task.Run(index);
        }
    }
}
