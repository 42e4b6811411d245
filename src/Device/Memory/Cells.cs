namespace GpuSelfDual.Devices.Memory;

/// <summary>
/// The address of an array on any device, for a task to index. It checks no bounds, and keeps nothing alive. The default is no array.
/// </summary>
internal readonly unsafe record struct Cells<T>(long Address) where T : unmanaged
{
    public bool Exist => Address != 0;

    public ref T this[int index] => ref ((T*)Address)[index];
}
