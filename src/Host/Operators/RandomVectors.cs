using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Operators;

internal static class RandomVectors
{
    /// <summary>Entries between −½ and ½, the same on every run and device.</summary>
    public static DeviceVector RandomVector(this Workspace workspace, int size)
    {
        var vector = workspace.Vector(size);
        workspace.Device.ForEach(size, new FillRandomly(vector.Cells));
        return vector;
    }
}

/// <summary>Each entry is a hash of its index, with the constants of SplitMix64.</summary>
internal readonly record struct FillRandomly(Cells<double> Values) : ITask
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(int index)
    {
        ulong bits = (ulong)(index + 1L) * 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        Values[index] = ((long)(bits >> 11) * (1.0 / (1L << 53))) - 0.5;
    }
}
