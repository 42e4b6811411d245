using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Threading;

namespace GpuSelfDual.Devices.Cpu;

/// <summary>Multiplies by small dense blocks, each stored by columns. Only those on the diagonal are in double precision.</summary>
internal sealed unsafe class CpuBlockMatrix(WorkerTeam workers, int side, HostRows<float> blocks, double* diagonal)
{
    /// <summary>The floats that are fetched ahead of their use. The processor's own look-ahead ends at each page.</summary>
    public const int Ahead = 512;

    private const int RangeLength = 1024;

    /// <summary>Four rows of a block times a vector. Lanes beyond its side hold what follows it, and must not be stored.</summary>
    [MethodImpl(Simd.Inline)]
    public static Vector256<double> Times<T>(T* rows, double* x, int side) where T : unmanaged
    {
        var sum = Simd.Load(rows) * Vector256.Create(x[0]);
        sum = Simd.MulAdd(Simd.Load(rows + side), Vector256.Create(x[1]), sum);

        // The compiler folds these tests for a constant side, but would not unroll a loop.
        sum = side > 2 ? Simd.MulAdd(Simd.Load(rows + (2 * side)), Vector256.Create(x[2]), sum) : sum;
        sum = side > 3 ? Simd.MulAdd(Simd.Load(rows + (3 * side)), Vector256.Create(x[3]), sum) : sum;
        for (int c = Simd.Width; c < side; c++)
        {
            sum = Simd.MulAdd(Simd.Load(rows + (c * side)), Vector256.Create(x[c]), sum);
        }

        return sum;
    }

    public void Multiply(DeviceVector vector, DeviceVector product)
    {
        double* x = vector.Data(), y = product.Data();
        workers.ForRanges(blocks.Rows, RangeLength, (first, end) =>
        {
            switch (side)
            {
                case 2:
                    Multiply(default(BlockSizes.Two), x, y, first, end);
                    break;
                case 3:
                    Multiply(default(BlockSizes.Three), x, y, first, end);
                    break;
                case 4:
                    Multiply(default(BlockSizes.Four), x, y, first, end);
                    break;
                default:
                    Multiply(new BlockSizes.Any(side), x, y, first, end);
                    break;
            }
        });
    }

    [MethodImpl(Simd.Hot)]
    private void Multiply<TSize>(TSize size, double* x, double* y, nint first, nint end) where TSize : struct, IBlockSize
    {
        int* starts = blocks.Starts, columns = blocks.Columns;
        float* values = blocks.Values;
        for (nint i = first; i < end; i++)
        {
            nint own = i * size.Value;
            for (int r = 0; r < size.Value; r += Simd.Width)
            {
                var sum = Times(diagonal + (own * size.Value) + r, x + own, size.Value);
                for (nint k = starts[i], last = starts[i + 1]; k < last; k++)
                {
                    float* block = values + (k * size.Value * size.Value) + r;
                    Simd.Prefetch(block + Ahead);
                    sum += Times(block, x + ((nint)columns[k] * size.Value), size.Value);
                }

                Simd.Store(sum, y + own + r, size.Value - r);
            }
        }
    }
}
