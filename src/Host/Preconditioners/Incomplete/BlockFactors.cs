using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices.Native;
using static GpuSelfDual.Preconditioners.Incomplete.BlockMatrix;

namespace GpuSelfDual.Preconditioners.Incomplete;

/// <summary>
/// The factors D(I + L)(I + U) of ILU(0) whose entries are the dense blocks between points, each stored by columns. L and U are in
/// single precision, and no scaling of the rows changes them.
/// </summary>
internal sealed unsafe class BlockFactors
{
    private readonly BlockMatrix a;
    private readonly bool eliminates;

    /// <summary>If they eliminate nothing, they are those of symmetric Gauss-Seidel.</summary>
    public BlockFactors(Workspace workspace, BlockMatrix a, bool eliminates)
    {
        this.a = a;
        this.eliminates = eliminates;
        Order = new EliminationOrder(workspace, a.Count, a.Pattern.Starts, a.Pattern.Columns);
        long area = Side * Side;
        Lower = workspace.HostArray<float>(area * Order.Lower.Count);
        Upper = workspace.HostArray<float>(area * Order.Upper.Count);
        InversePivots = workspace.HostArray<double>(area * a.Count);
        Order.Blocks.InOrder(workspace.Workers, Factor);
    }

    public int Side => a.Side;

    public EliminationOrder Order { get; }

    public HostArray<float> Lower { get; }

    public HostArray<float> Upper { get; }

    public HostArray<double> InversePivots { get; }

    /// <summary>If so, the factors are of no use.</summary>
    public bool HasSingularPivot { get; private set; }

    // Four rows of a block, whose columns lie a pitch apart, times a column of another.
    [MethodImpl(Simd.Inline)]
    private static Vector256<double> Times<T>(int side, double* rows, int pitch, T* column) where T : unmanaged
    {
        var sum = Vector256.Load(rows) * Vector256.Create(Simd.Widen(column));
        sum = Simd.MulAdd(Vector256.Load(rows + pitch), Vector256.Create(Simd.Widen(column + 1)), sum);
        sum = side > 2 ? Simd.MulAdd(Vector256.Load(rows + (2 * pitch)), Vector256.Create(Simd.Widen(column + 2)), sum) : sum;
        sum = side > 3 ? Simd.MulAdd(Vector256.Load(rows + (3 * pitch)), Vector256.Create(Simd.Widen(column + 3)), sum) : sum;
        for (int m = Simd.Width; m < side; m++)
        {
            sum = Simd.MulAdd(Vector256.Load(rows + (m * pitch)), Vector256.Create(Simd.Widen(column + m)), sum);
        }

        return sum;
    }

    // target = D⁻¹·blocks.
    [MethodImpl(Simd.Inline)]
    private static void Divide(int side, double* inverse, double* blocks, int count, float* target)
    {
        float* end = target + ((nint)count * side * side);
        for (; target < end; target += side, blocks += PitchOf(side))
        {
            for (int r = 0; r < side; r += Simd.Width)
            {
                StoreBefore(end, Simd.Narrow(Times(side, inverse + r, side, blocks)), target + r);
            }
        }
    }

    private void Factor(RowRange range)
    {
        int* starts = a.Pattern.Starts;
        int longest = Enumerable.Range(range.First, range.End - range.First).Select(i => starts[i + 1] - starts[i]).DefaultIfEmpty().Max();
        using var row = new HostArray<double>((longest + 1) * Side * PitchOf(Side));
        using var places = new Window<int>((0, a.Count));
        bool isRegular = !HasSingularPivot && Side switch
        {
            2 => TryFactor(default(BlockSizes.Two), range, row.Pointer, places.At),
            3 => TryFactor(default(BlockSizes.Three), range, row.Pointer, places.At),
            4 => TryFactor(default(BlockSizes.Four), range, row.Pointer, places.At),
            _ => TryFactor(new BlockSizes.Any(Side), range, row.Pointer, places.At),
        };
        if (!isRegular)
        {
            HasSingularPivot = true;
        }
    }

    // The row holds its blocks of L, its pivot and its blocks of U. A point's place counts them from 1, and is 0 outside the row.
    [MethodImpl(Simd.Hot)]
    private bool TryFactor<TSize>(TSize size, RowRange range, double* row, int* places) where TSize : struct, IBlockSize
    {
        int* lowerStarts = Order.Lower.Starts, upperStarts = Order.Upper.Starts;
        nint area = size.Value * size.Value, room = size.Value * PitchOf(size.Value);
        for (int i = range.First; i < range.End; i++)
        {
            var earlier = new ReadOnlySpan<int>(Order.Lower.Columns + lowerStarts[i], lowerStarts[i + 1] - lowerStarts[i]);
            var later = new ReadOnlySpan<int>(Order.Upper.Columns + upperStarts[i], upperStarts[i + 1] - upperStarts[i]);
            int count = 0;
            foreach (int j in earlier)
            {
                places[j] = ++count;
            }

            places[i] = ++count;
            foreach (int j in later)
            {
                places[j] = ++count;
            }

            Load(size, i, row - room, places);
            for (int k = 0; eliminates && k < earlier.Length; k++)
            {
                Eliminate(size, row + (k * room), earlier[k], row - room, places);
            }

            double* pivot = row + (earlier.Length * room), inverse = InversePivots.Pointer + (i * area);
            if (!SmallInverse.TryInvert(size, pivot, PitchOf(size.Value), inverse))
            {
                return false;
            }

            Divide(size.Value, inverse, row, earlier.Length, Lower.Pointer + (lowerStarts[i] * area));
            Divide(size.Value, inverse, pivot + room, later.Length, Upper.Pointer + (upperStarts[i] * area));
            places[i] = 0;
            foreach (int j in earlier)
            {
                places[j] = 0;
            }

            foreach (int j in later)
            {
                places[j] = 0;
            }
        }

        return true;
    }

    // Lanes beyond a block's side hold what follows it in memory, and never reach the factors.
    [MethodImpl(Simd.Inline)]
    private static void Widen<T>(int side, T* block, double* target) where T : unmanaged
    {
        for (int c = 0; c < side; c++)
        {
            for (int r = 0; r < side; r += Simd.Width)
            {
                Simd.Load(block + (c * side) + r).Store(target + (c * PitchOf(side)) + r);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Load<TSize>(TSize size, int point, double* blocks, int* places) where TSize : struct, IBlockSize
    {
        nint area = size.Value * size.Value, room = size.Value * PitchOf(size.Value);
        Widen(size.Value, a.Diagonal.Pointer + (point * area), blocks + (places[point] * room));
        for (nint k = a.Pattern.Starts[point], last = a.Pattern.Starts[point + 1]; k < last; k++)
        {
            Widen(size.Value, a.Values.Pointer + (k * area), blocks + (places[a.Pattern.Columns[k]] * room));
        }
    }

    // Subtracts multiplier·U[j, :] wherever the row has a block.
    [MethodImpl(Simd.Hot)]
    private void Eliminate<TSize>(TSize size, double* multiplier, int j, double* blocks, int* places) where TSize : struct, IBlockSize
    {
        int pitch = PitchOf(size.Value);
        int* columns = Order.Upper.Columns;
        nint from = Order.Upper.Starts[j], to = Order.Upper.Starts[j + 1];
        for (nint m = to - from > CompensatedPivot.LongestPivotRow ? to : from; m < to; m++)
        {
            if (places[columns[m]] is > 0 and int place)
            {
                double* target = blocks + (place * size.Value * pitch);
                float* upper = Upper.Pointer + (m * size.Value * size.Value);
                for (int c = 0; c < size.Value; c++, target += pitch, upper += size.Value)
                {
                    for (int r = 0; r < size.Value; r += Simd.Width)
                    {
                        (Vector256.Load(target + r) - Times(size.Value, multiplier + r, pitch, upper)).Store(target + r);
                    }
                }
            }
        }
    }
}
