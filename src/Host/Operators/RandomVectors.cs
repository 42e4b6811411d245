using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;

namespace GpuSelfDual.Operators;

internal static class RandomVectors
{
    /// <summary>Entries between −½ and ½, the same on every run and device.</summary>
    [MethodImpl(Simd.Hot)]
    public static DeviceVector RandomVector(this Workspace workspace, int size)
    {
        var (values, random) = (workspace.HostArray<double>(size), new Random(1));
        foreach (ref double value in values.Span)
        {
            value = random.NextDouble() - 0.5;
        }

        return new DeviceVector(workspace.Device, workspace.Move(values));
    }
}
