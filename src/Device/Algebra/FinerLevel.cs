using GpuSelfDual.Devices.Layouts;

namespace GpuSelfDual.Devices.Algebra;

/// <summary>The level above a coarse one in a structured hierarchy, and its x.</summary>
internal readonly record struct FinerLevel(GridLevel Grid, GridTransfer Transfer, DeviceVector X);
