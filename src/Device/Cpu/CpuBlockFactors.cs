using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Threading;
using static GpuSelfDual.Devices.Cpu.CpuBlockMatrix;

namespace GpuSelfDual.Devices.Cpu;

/// <summary>
/// Solves with D(I + L)(I + U), whose entries are small dense blocks, each stored by columns. Its rows of blocks are coloured as
/// in <see cref="CpuFactors"/>.
/// </summary>
internal sealed unsafe class CpuBlockFactors(
    WorkerTeam workers, int side, HostRows<float> lower, HostRows<float> upper, double* inversePivots, RowRange[][] colours)
{
    public void Solve(DeviceVector rightHandSide, DeviceVector solution)
    {
        double* b = rightHandSide.Data(), x = solution.Data();
        foreach (var ranges in colours)
        {
            workers.For(ranges.Length, index => Substitute(ranges[index], b, x));
        }

        foreach (var ranges in Enumerable.Reverse(colours))
        {
            workers.For(ranges.Length, index => Substitute(ranges[index], null, x));
        }
    }

    /// <summary>It takes one thread, since rows of one colour would write to the same neighbours.</summary>
    [MethodImpl(Simd.Hot)]
    public void SolveTransposed(DeviceVector rightHandSide, DeviceVector solution)
    {
        double* x = solution.Data();
        new ReadOnlySpan<double>(rightHandSide.Data(), solution.Length).CopyTo(new Span<double>(x, solution.Length));
        RowRange[] ranges = [.. colours.SelectMany(colour => colour)];
        foreach (var (first, end) in ranges)
        {
            for (int i = first; i < end; i++)
            {
                PassOn(upper, i, x);
            }
        }

        double* own = stackalloc double[side];
        foreach (var (first, end) in Enumerable.Reverse(ranges))
        {
            for (int i = end - 1; i >= first; i--)
            {
                PassOn(lower, i, x);
                new ReadOnlySpan<double>(x + (i * side), side).CopyTo(new Span<double>(own, side));
                for (int c = 0; c < side; c++)
                {
                    x[(i * side) + c] = Dot(inversePivots + ((((nint)i * side) + c) * side), own);
                }
            }
        }
    }

    // It goes forward if it has a right-hand side, and otherwise backward.
    private void Substitute(RowRange range, double* b, double* x)
    {
        switch (side)
        {
            case 2:
                Substitute(default(BlockSizes.Two), range, b, x);
                break;
            case 3:
                Substitute(default(BlockSizes.Three), range, b, x);
                break;
            case 4:
                Substitute(default(BlockSizes.Four), range, b, x);
                break;
            default:
                Substitute(new BlockSizes.Any(side), range, b, x);
                break;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Substitute<TSize>(TSize size, RowRange range, double* b, double* x) where TSize : struct, IBlockSize
    {
        bool isForward = b is not null;
        var triangle = isForward ? lower : upper;
        int* starts = triangle.Starts, columns = triangle.Columns;
        float* values = triangle.Values;
        nint step = isForward ? 1 : -1, stop = isForward ? range.End : range.First - 1, ahead = step * Ahead;
        for (nint i = isForward ? range.First : range.End - 1; i != stop; i += step)
        {
            nint own = i * size.Value;
            for (int r = 0; r < size.Value; r += Simd.Width)
            {
                var sum = isForward ? Times(inversePivots + (own * size.Value) + r, b + own, size.Value) : Simd.Load(x + own + r);

                // Memory is read in one direction throughout, and the point that was solved last comes last.
                nint last = isForward ? starts[i + 1] : starts[i] - 1;
                for (nint k = isForward ? starts[i] : starts[i + 1] - 1; k != last; k += step)
                {
                    float* block = values + (k * size.Value * size.Value) + r;
                    Simd.Prefetch(block + ahead);
                    sum -= Times(block, x + ((nint)columns[k] * size.Value), size.Value);
                }

                Simd.Store(sum, x + own + r, size.Value - r);
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private void PassOn(HostRows<float> triangle, int i, double* x)
    {
        for (nint k = triangle.Starts[i]; k < triangle.Starts[i + 1]; k++)
        {
            for (int c = 0; c < side; c++)
            {
                x[(triangle.Columns[k] * side) + c] -= Dot(triangle.Values + (((k * side) + c) * side), x + (i * side));
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private double Dot<T>(T* column, double* x) where T : unmanaged
    {
        double sum = 0;
        for (int r = 0; r < side; r++)
        {
            sum += Simd.Widen(column + r) * x[r];
        }

        return sum;
    }
}
