using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Layouts;

/// <summary>
/// Work for each of many independent items, written once for every device. It is a struct of numbers and <see cref="Cells{T}"/>,
/// which a GPU takes as a kernel's argument.
/// </summary>
internal interface ITask
{
    void Run(int index);
}
