using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices.Native;
using GpuSelfDual.Preconditioners.Incomplete;
using GpuSelfDual.Preconditioners.Multigrid.Algebraic;

namespace GpuSelfDual.Preconditioners.Blocks;

/// <summary>
/// The coarse matrix RWAP of a matrix of blocks, where R and P treat all fields alike and W weighs each row. An unknown whose
/// weight is zero takes no part. Each row of RWA is summed first, and then multiplied by P.
/// </summary>
internal sealed unsafe class BlockGalerkin(BlockMatrix fine, SmoothedTransfer transfer, HostArray<double> weights)
{
    // Each range of points clears a place for all that it reaches, so there are few.
    private const int MostRanges = 16, FewestPoints = 32;

    private int Count => transfer.Down.Rows;

    public BlockMatrix Build(Workspace workspace)
    {
        int length = Ranges.LengthFor(Count, MostRanges, FewestPoints);
        var lengths = workspace.HostArray<int>(Count + 1L);
        var pieces = workspace.Workers.MapRanges(Count, length, (first, end) => Neighbours(lengths.Pointer, first, end));
        var coarse = new BlockMatrix(workspace, fine.Side, new SparsePattern(workspace, lengths));
        workspace.Workers.ForRanges(Count, length, (first, end) =>
        {
            var (columns, mostReached, longest) = pieces[first / length];
            columns.CopyTo(new Span<int>(coarse.Pattern.Columns + coarse.Pattern.Starts[first], columns.Count));
            int room = fine.Side * BlockMatrix.PitchOf(fine.Side);
            using HostArray<double> partial = new(mostReached * room), row = new((longest + 1) * room);
            using var reached = new HostArray<int>(mostReached);
            var scratch = new Scratch { Partial = partial.Pointer, Row = row.Pointer, Reached = reached.Pointer };
            switch (fine.Side)
            {
                case 2:
                    Fill(default(BlockSizes.Two), coarse, scratch, first, end);
                    break;
                case 3:
                    Fill(default(BlockSizes.Three), coarse, scratch, first, end);
                    break;
                case 4:
                    Fill(default(BlockSizes.Four), coarse, scratch, first, end);
                    break;
                default:
                    Fill(new BlockSizes.Any(fine.Side), coarse, scratch, first, end);
                    break;
            }
        });
        return coarse;
    }

    [MethodImpl(Simd.Inline)]
    private static ReadOnlySpan<int> RowOf(SparsePattern pattern, int i) =>
        new(pattern.Columns + pattern.Starts[i], pattern.Starts[i + 1] - pattern.Starts[i]);

    // target += diag(factors)·block
    [MethodImpl(Simd.Inline)]
    private static void AddRows<T>(int side, double* target, double* factors, T* block) where T : unmanaged
    {
        for (int r = 0; r < side; r += Simd.Width)
        {
            var lanes = Vector256.Load(factors + r);
            for (int c = 0; c < side; c++)
            {
                double* sum = target + (c * BlockMatrix.PitchOf(side)) + r;
                Simd.MulAdd(Simd.Load(block + (c * side) + r), lanes, Vector256.Load(sum)).Store(sum);
            }
        }
    }

    // Also returns the most fine points that a row reaches, and the longest row.
    [MethodImpl(Simd.Hot)]
    private (List<int> Columns, int MostReached, int Longest) Neighbours(int* lengths, int first, int end)
    {
        using Window<int> seen = new((0, fine.Count)), listed = new((0, Count));
        (List<int> Columns, int MostReached, int Longest) found = ([], 0, 0);
        for (int point = first; point < end; point++)
        {
            int start = found.Columns.Count, reached = 0, stamp = listed.At[point] = point + 1;
            foreach (int i in RowOf(transfer.Down, point))
            {
                var others = RowOf(fine.Pattern, i);
                for (int k = -1; k < others.Length; k++)
                {
                    int j = k < 0 ? i : others[k];
                    if (seen.At[j] == stamp)
                    {
                        continue;
                    }

                    seen.At[j] = stamp;
                    reached++;
                    foreach (int column in RowOf(transfer.Up, j))
                    {
                        if (listed.At[column] != stamp)
                        {
                            listed.At[column] = stamp;
                            found.Columns.Add(column);
                        }
                    }
                }
            }

            CollectionsMarshal.AsSpan(found.Columns)[start..].Sort();
            lengths[point + 1] = found.Columns.Count - start;
            found = (found.Columns, Math.Max(found.MostReached, reached), Math.Max(found.Longest, lengths[point + 1]));
        }

        return found;
    }

    [MethodImpl(Simd.Hot)]
    private void Fill<TSize>(TSize size, BlockMatrix coarse, Scratch scratch, int first, int end) where TSize : struct, IBlockSize
    {
        int room = size.Value * BlockMatrix.PitchOf(size.Value);
        using Window<int> finePlaces = new((0, fine.Count)), places = new((0, Count));
        for (int point = first; point < end; point++)
        {
            int count = places.At[point] = 0;
            foreach (int other in RowOf(coarse.Pattern, point))
            {
                places.At[other] = ++count;
            }

            new Span<double>(scratch.Row, (count + 1) * room).Clear();
            int reached = Restrict(size, point, scratch, finePlaces.At);
            for (int k = 0; k < reached; k++)
            {
                finePlaces.At[scratch.Reached[k]] = 0;
                Interpolate(size, scratch.Partial + (k * room), scratch.Reached[k], scratch.Row, places.At);
            }

            coarse.Store(point, scratch.Row);
        }
    }

    // Sums a row of RWA, and returns how many points it reaches. Their places count from 1.
    [MethodImpl(Simd.Hot)]
    private int Restrict<TSize>(TSize size, int point, Scratch scratch, int* places) where TSize : struct, IBlockSize
    {
        int pitch = BlockMatrix.PitchOf(size.Value), room = size.Value * pitch, count = 0;
        nint area = size.Value * size.Value;
        int* starts = fine.Pattern.Starts, columns = fine.Pattern.Columns;
        float* values = fine.Values.Pointer;
        double* factors = stackalloc double[pitch];
        for (int m = transfer.Down.Starts[point]; m < transfer.Down.Starts[point + 1]; m++)
        {
            int i = transfer.Down.Columns[m];
            for (int r = 0; r < size.Value; r++)
            {
                factors[r] = transfer.R.Pointer[m] * weights.Pointer[(i * size.Value) + r];
            }

            for (nint k = starts[i], last = starts[i + 1]; k <= last; k++)
            {
                int j = k < last ? columns[k] : i;
                if (places[j] == 0)
                {
                    scratch.Reached[count] = j;
                    new Span<double>(scratch.Partial + (count * room), room).Clear();
                    places[j] = ++count;
                }

                double* sum = scratch.Partial + ((places[j] - 1) * room);
                if (k < last)
                {
                    AddRows(size.Value, sum, factors, values + (k * area));
                }
                else
                {
                    AddRows(size.Value, sum, factors, fine.Diagonal.Pointer + (i * area));
                }
            }
        }

        return count;
    }

    // Adds a block of RWA, times the row of P that its point has.
    [MethodImpl(Simd.Inline)]
    private void Interpolate<TSize>(TSize size, double* block, int j, double* row, int* places) where TSize : struct, IBlockSize
    {
        int pitch = BlockMatrix.PitchOf(size.Value);
        for (int c = 0; c < size.Value; c++)
        {
            if (weights.Pointer[(j * size.Value) + c] == 0)
            {
                new Span<double>(block + (c * pitch), pitch).Clear();
            }
        }

        for (int m = transfer.Up.Starts[j]; m < transfer.Up.Starts[j + 1]; m++)
        {
            double* sum = row + (places[transfer.Up.Columns[m]] * size.Value * pitch);
            var weight = Vector256.Create(Simd.Widen(transfer.P.Pointer + m));
            for (int at = 0; at < size.Value * pitch; at += Simd.Width)
            {
                Simd.MulAdd(Vector256.Load(block + at), weight, Vector256.Load(sum + at)).Store(sum + at);
            }
        }
    }

    /// <summary>A thread's row of RWA with the points that it reaches, and its row of the result.</summary>
    private struct Scratch
    {
        public double* Partial, Row;
        public int* Reached;
    }
}
