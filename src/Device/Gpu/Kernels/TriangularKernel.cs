using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using ILGPU;

namespace GpuSelfDual.Devices.Gpu.Kernels;

internal static class TriangularKernel
{
    /// <summary>Substitutes one level of a <see cref="TriangularMatrix"/>, a tile of rows to a group.</summary>
    public static void Substitute(
        int levelStart, int levelEnd, CsrView<DoubleValues> matrix, ArrayView<int> rows, ArrayView<double> inverseDiagonal,
        ArrayView<double> b, ArrayView<double> x, ArrayView<double> scalars)
    {
        if (scalars[SlotAllocator.Halt] != 0)
        {
            return;
        }

        var shared = SharedMemory.Allocate<double>(CsrView.SharedLength);
        int first = levelStart + (Grid.IdxX * PassKernel.TileLength), end = first + Math.Min(PassKernel.TileLength, levelEnd - first);
        matrix.SumRows(first, end, x, shared);
        for (int k = first + Group.IdxX; k < end; k += Group.DimX)
        {
            int row = rows[k];
            x[row] = inverseDiagonal[k] * (b[row] - shared[CsrView.Sums + k - first]);
        }
    }
}
