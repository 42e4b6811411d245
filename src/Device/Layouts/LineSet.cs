namespace GpuSelfDual.Devices.Layouts;

/// <summary>
/// Lines that do not touch each other: (Y + i·StepY, Z + i·StepZ + 2j) for i below Count and j below Planes.
/// Only the neighbours at the stencil points in Reads count; the others are taken as zero.
/// </summary>
internal readonly record struct LineSet(int Y, int Z, int StepY, int StepZ, int Count, int Planes, int Reads)
{
    public int Size => Count * Planes;

    public int LineY(int index) => Y + (index % Count * StepY);

    public int LineZ(int index) => Z + (index % Count * StepZ) + (2 * (index / Count));
}
