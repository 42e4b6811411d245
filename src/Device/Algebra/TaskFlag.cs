using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Algebra;

/// <summary>A word that any task may raise. All write the same value, so their order does not matter.</summary>
internal readonly record struct TaskFlag(Cells<int> Word)
{
    /// <summary>Runs a task with a lowered flag, and waits to see whether it was raised.</summary>
    public static bool IsRaised<TTask>(ComputeDevice device, int count, Func<TaskFlag, TTask> task) where TTask : unmanaged, ITask
    {
        using var word = device.Allocate<int>(1);
        device.ForEach(1, new ClearItems<int>(word.Cells));
        device.ForEach(count, task(new TaskFlag(word.Cells)));
        return device.Read(word, 0) != 0;
    }

    public void RaiseIf(bool condition)
    {
        if (condition)
        {
            Word[0] = 1;
        }
    }
}
