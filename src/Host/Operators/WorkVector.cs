using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;

namespace GpuSelfDual.Operators;

/// <summary>Room for one vector and, from its first use on, for a <see cref="Bundle"/> of them.</summary>
internal sealed class WorkVector(Workspace workspace, int size)
{
    private readonly DeviceVector single = workspace.Vector(size);
    private DeviceVector? bundle;

    public DeviceVector For(bool isBundle) => isBundle ? bundle ??= workspace.Vector(Bundle.Width * size) : single;
}
