using System.Numerics;
using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Matrices.Native;

namespace GpuSelfDual.Preconditioners.Incomplete;

/// <summary>
/// Cuts the rows into long blocks with a thin one between each two, and colours them so that those of one colour do not touch.
/// Elimination goes colour by colour and within a block row by row, so threads share the work and no coupling is dropped.
/// It depends on the pattern alone, so that results do not depend on the thread count.
/// </summary>
internal sealed unsafe class RowBlocks
{
    // More blocks keep more threads busy. Each must be worth a thread's call.
    private const int MostLong = 16, FewestRows = 4096;

    // Rows beside a cut are eliminated out of turn, which weakens the factors, so a long block is this many bands long.
    private const int BandsPerBlock = 8;

    // The unknowns of one point or element number 2, 3, 4, 6, 10 or so, and a cut should not part them.
    private const int Alignment = 60;

    private readonly int* starts, columns;
    private readonly int[] bounds, colourOf;

    /// <summary>It only colours the blocks if their bounds are given.</summary>
    public RowBlocks(WorkerTeam workers, int rows, int* starts, int* columns, int[]? given = null)
    {
        this.starts = starts;
        this.columns = columns;
        bounds = given ?? (rows < 2 * FewestRows ? [0, rows] : Cut(workers, rows));
        RowRange[] blocks = [.. bounds.Zip(bounds[1..], (first, end) => new RowRange(first, end))];
        colourOf = Colour(workers.MapRanges(blocks.Length, 1, (block, _) => BlocksTouched(blocks[block])));
        Colours = [.. blocks.Index().GroupBy(block => colourOf[block.Index], block => block.Item).Select(colour => colour.ToArray())];
    }

    /// <summary>The blocks of each colour.</summary>
    public RowRange[][] Colours { get; }

    [MethodImpl(Simd.Inline)]
    public static bool StaysWithin(ReadOnlySpan<int> row, RowRange block) => row.IsEmpty || (row[0] >= block.First && row[^1] < block.End);

    /// <summary>Orders the rows as they are eliminated.</summary>
    [MethodImpl(Simd.Inline)]
    public long Rank(int row) => ((long)colourOf[BlockOf(row)] << 32) + row;

    /// <summary>Writes ascending columns to some room in the order of their <see cref="Rank"/>. It needs one place to spare.</summary>
    [MethodImpl(Simd.Hot)]
    public ReadOnlySpan<int> Sort(ReadOnlySpan<int> row, int[] room)
    {
        int count = 0;
        for (int colour = 0; count < row.Length; colour++)
        {
            int block = BlockOf(row[0]);
            foreach (int j in row)
            {
                while (j >= bounds[block + 1])
                {
                    block++;
                }

                room[count] = j;
                count += colourOf[block] == colour ? 1 : 0;
            }
        }

        return room.AsSpan(0, count);
    }

    /// <summary>Calls body(block, first, end) on short pieces of all blocks, for work that needs no order.</summary>
    public void ForPieces(WorkerTeam workers, Action<RowRange, int, int> body) =>
        workers.ForRanges(bounds[^1], Ranges.Length, (first, end) =>
        {
            for (int block = BlockOf(first); first < end; first = bounds[++block])
            {
                body(new RowRange(bounds[block], bounds[block + 1]), first, Math.Min(end, bounds[block + 1]));
            }
        });

    /// <summary>Calls the body on each block, after all of the colours before its own.</summary>
    public void InOrder(WorkerTeam workers, Action<RowRange> body)
    {
        foreach (var blocks in Colours)
        {
            workers.ForRanges(blocks.Length, 1, (index, _) => body(blocks[index]));
        }
    }

    // Each block takes the first colour that no neighbour has. Colours thus first appear in ascending order.
    private static int[] Colour(uint[] touched)
    {
        var colours = new int[touched.Length];
        for (int block = 0; block < colours.Length; block++)
        {
            uint taken = 0;
            for (int other = 0; other < block; other++)
            {
                taken |= (((touched[block] >> other) | (touched[other] >> block)) & 1) << colours[other];
            }

            colours[block] = BitOperations.TrailingZeroCount(~taken);
        }

        return colours;
    }

    private static int Align(long row) => (int)((row + Alignment - 1) / Alignment * Alignment);

    [MethodImpl(Simd.Inline)]
    private int BlockOf(int row)
    {
        int block = 0;
        for (int step = MostLong; step > 0; step >>= 1)
        {
            block += block + step < bounds.Length && bounds[block + step] <= row ? step : 0;
        }

        return block;
    }

    // A thin block is as wide as the band, so the long ones on its two sides do not touch.
    private int[] Cut(WorkerTeam workers, int rows)
    {
        var bands = workers.MapRanges(rows, 4 * Ranges.Length, (first, end) => Band(first, end, rows / 2));
        int band = bands.Max(range => range.Width);
        long fitting = rows / Math.Max(FewestRows, (BandsPerBlock + 1L) * band);
        int count = 1 << BitOperations.Log2((uint)Math.Clamp(fitting, 2, MostLong));

        // Where the band is too wide for that, all blocks are alike, and the colours find what order they can.
        bool isBanded = band < rows / (2 * count);
        count = isBanded ? count : Math.Min(MostLong / 2, rows / (2 * FewestRows));
        int thin = Align(isBanded ? Math.Max(1, band) : rows / (2 * count));

        // A last thin block keeps the first long one from the last, and takes rows that are coupled to all.
        bool endsThin = !isBanded || Array.Exists(bands, range => range.Wraps);
        long period = ((long)rows + (endsThin ? 0 : thin)) / count;
        var cuts = Enumerable.Range(1, count)
            .SelectMany(k => (int[])[Align(k * period) - thin - (k == count ? Alignment : 0), Align(k * period)]);
        return [0, .. cuts.Take((2 * count) - (endsThin ? 1 : 2)), rows];
    }

    // Couplings that reach beyond the limit, as periodic ones do, wrap around and are no part of the band.
    [MethodImpl(Simd.Hot)]
    private (int Width, bool Wraps) Band(int first, int end, int limit)
    {
        int width = 0, farthest = 0;
        for (int i = first; i < end; i++)
        {
            if (starts[i] < starts[i + 1])
            {
                int reach = Math.Max(i - columns[starts[i]], columns[starts[i + 1] - 1] - i);
                width = Math.Max(width, reach < limit ? reach : 0);
                farthest = Math.Max(farthest, reach);
            }
        }

        return (width, farthest >= limit);
    }

    [MethodImpl(Simd.Hot)]
    private uint BlocksTouched(RowRange block)
    {
        uint blocks = 0;
        for (int i = block.First; i < block.End; i++)
        {
            var row = new ReadOnlySpan<int>(columns + starts[i], starts[i + 1] - starts[i]);
            foreach (int j in StaysWithin(row, block) ? default : row)
            {
                blocks |= j >= block.First && j < block.End ? 0 : 1u << BlockOf(j);
            }
        }

        return blocks;
    }
}
