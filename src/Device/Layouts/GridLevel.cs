using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Layouts;

/// <summary>
/// The stencil of Scale·A, with its x-lines factored. Couplings are in single precision, which the scale keeps in
/// range. The diagonal appears only in the pivots, in double precision.
/// </summary>
internal sealed record GridLevel(GridShape Shape, double Scale, DeviceArray<float> Coefficients, DeviceArray<double> InversePivots);
