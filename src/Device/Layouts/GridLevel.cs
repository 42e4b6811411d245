using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Layouts;

/// <summary>
/// The stencil of Scale·A, with its x-lines factored. Couplings are in single precision, which the scale keeps in
/// range. The diagonal appears only in the pivots, in double precision.
/// </summary>
/// <remarks>
/// A cyclic line is solved as a tridiagonal one, giving y, and then corrected by Sherman and Morrison's formula:
/// x = y − (y₀ + ratio·y_last)·spike. Spikes holds each line's spike and then its ratio, and is empty unless lines are cyclic.
/// </remarks>
internal sealed record GridLevel(
    GridShape Shape, double Scale, DeviceArray<float> Coefficients, DeviceArray<double> InversePivots, DeviceArray<double> Spikes);
