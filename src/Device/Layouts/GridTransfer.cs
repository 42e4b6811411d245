using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Layouts;

/// <summary>
/// Interpolation P from the grid that keeps the odd lines along one axis. Each dropped line has two padded rows of
/// weights, for its kept neighbours below and above.
/// </summary>
internal sealed record GridTransfer(Coarsening Coarsening, DeviceArray<float> Weights);
