using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Matrices.Native;

namespace GpuSelfDual.Preconditioners.Incomplete;

/// <summary>The symbolic step of ILU(0): each row's neighbours, parted into those that are eliminated before it and after it.</summary>
internal sealed unsafe class EliminationOrder
{
    private readonly int* starts, columns;

    /// <summary>For a square pattern with sorted rows, which may hold the diagonal and need not be symmetric.</summary>
    public EliminationOrder(Workspace workspace, int rows, int* starts, int* columns, int[]? bounds = null)
    {
        this.starts = starts;
        this.columns = columns;
        Blocks = new RowBlocks(workspace.Workers, rows, starts, columns, bounds);
        var lowerLengths = workspace.HostArray<int>(rows + 1L);
        var upperLengths = workspace.HostArray<int>(rows + 1L);
        Blocks.ForPieces(workspace.Workers, (block, first, end) => Count(block, lowerLengths.Pointer, upperLengths.Pointer, first, end));
        Lower = new SparsePattern(workspace, lowerLengths);
        Upper = new SparsePattern(workspace, upperLengths);
        Blocks.ForPieces(workspace.Workers, Fill);
    }

    public RowBlocks Blocks { get; }

    /// <summary>The number of entries off the diagonal.</summary>
    public long Couplings => (long)Lower.Count + Upper.Count;

    /// <summary>Each row's neighbours that are eliminated before it, in that order.</summary>
    public SparsePattern Lower { get; }

    public SparsePattern Upper { get; }

    public static EliminationOrder Of(Workspace workspace, SparseMatrix a, int[]? bounds = null) =>
        a.WithRows(rows => new EliminationOrder(workspace, rows.Rows, rows.Starts, rows.Columns, bounds));

    [MethodImpl(Simd.Inline)]
    private ReadOnlySpan<int> Row(int i) => new(columns + starts[i], starts[i + 1] - starts[i]);

    [MethodImpl(Simd.Hot)]
    private void Count(RowRange block, int* lowerLengths, int* upperLengths, int first, int end)
    {
        for (int i = first; i < end; i++)
        {
            var row = Row(i);
            int earlier = 0, later = 0;
            if (RowBlocks.StaysWithin(row, block))
            {
                foreach (int j in row)
                {
                    earlier += j < i ? 1 : 0;
                }

                later = row.Length - earlier - (earlier < row.Length && row[earlier] == i ? 1 : 0);
            }
            else
            {
                long own = Blocks.Rank(i);
                foreach (int j in row)
                {
                    long rank = Blocks.Rank(j);
                    earlier += rank < own ? 1 : 0;
                    later += rank > own ? 1 : 0;
                }
            }

            lowerLengths[i + 1] = earlier;
            upperLengths[i + 1] = later;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Fill(RowRange block, int first, int end)
    {
        int[] sorted = [];
        for (int i = first; i < end; i++)
        {
            var row = Row(i);
            if (!RowBlocks.StaysWithin(row, block))
            {
                sorted = sorted.Length <= row.Length ? new int[2 * row.Length] : sorted;
                row = Blocks.Sort(row, sorted);
            }

            int* lower = Lower.Starts + i, upper = Upper.Starts + i;
            row[..(lower[1] - lower[0])].CopyTo(new Span<int>(Lower.Columns + lower[0], row.Length));
            row[^(upper[1] - upper[0])..].CopyTo(new Span<int>(Upper.Columns + upper[0], row.Length));
        }
    }
}
