using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Layouts;

/// <summary>
/// LU factors of a matrix that couples row i only to rows i ± Stride. A solve is two linear recurrences:
/// yᵢ = dᵢ(bᵢ − lowerᵢ·y[i − Stride]), then xᵢ = yᵢ − dᵢ·upperᵢ·x[i + Stride], with d the inverse pivots.
/// </summary>
/// <param name="Stride">The distance between neighbours on a line.</param>
/// <param name="BlockLength">Divides the number of rows, and no line crosses a multiple of it.</param>
/// <param name="Lower">The entries below the diagonal, 0 where a line starts.</param>
/// <param name="Upper">The entries above the diagonal, 0 where a line ends.</param>
/// <param name="InversePivots">d in the formulas above.</param>
/// <param name="Room">Room for an accelerator to join the pieces of long lines.</param>
internal sealed record TridiagonalLines(
    int Stride, int BlockLength, DeviceArray<double> Lower, DeviceArray<double> Upper,
    DeviceArray<double> InversePivots, DeviceArray<double> Room);
