using System.Numerics;
using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Threading;

namespace GpuSelfDual.Matrices;

/// <summary>A square matrix by diagonals on the host, laid out as <see cref="DiagonalMatrix"/> describes.</summary>
internal sealed unsafe class DiagonalStorage
{
    private const int RangeLength = 4096;

    // A diagonal entry costs 8 bytes and a CSR entry 12, and the diagonals' product is vectorized.
    private const double LeastFill = 0.4;

    private DiagonalStorage(Workspace workspace, int size, int[] offsets)
    {
        Size = size;
        Offsets = offsets;
        Pitch = PitchFor(size);
        Values = workspace.HostArray<double>((long)Pitch * offsets.Length);
    }

    public int Size { get; }

    /// <summary>Column minus row for each diagonal, ascending. The main diagonal is always among them.</summary>
    public int[] Offsets { get; }

    public int Pitch { get; }

    public HostArray<double> Values { get; }

    /// <summary>The diagonals of scale·A, or null if A has too many or they are mostly empty.</summary>
    public static DiagonalStorage? From(Workspace workspace, SparseMatrix a, double scale)
    {
        int[] offsets = OffsetsOf(workspace.Workers, a);
        if (!Suits(a, offsets))
        {
            return null;
        }

        var storage = new DiagonalStorage(workspace, a.RowCount, offsets);
        workspace.Workers.ForRanges(a.RowCount, RangeLength, (first, end) => storage.Fill(a, scale, first, end));
        return storage;
    }

    /// <summary>Whether these diagonals are few enough, and A's entries would fill enough of them.</summary>
    public static bool Suits(IRowReader a, int[] offsets)
    {
        bool isFull = a.NonZeroCount >= LeastFill * a.RowCount * offsets.Length;
        bool fitsIndices = (a.RowCount + 16L) * offsets.Length <= int.MaxValue;
        return offsets.Length <= DiagonalMatrix.MaxDiagonals && isFull && fitsIndices;
    }

    /// <summary>An odd number of cache lines keeps the diagonals out of each other's cache sets.</summary>
    public static int PitchFor(int size) => ((size + 7) & ~7) | 8;

    /// <summary>The offsets of A's diagonals, or more than can be stored.</summary>
    public static int[] OffsetsOf(WorkerTeam workers, SparseMatrix a) =>
        [.. workers.MapRanges(a.RowCount, 16 * RangeLength, (first, end) => FindOffsets(a, first, end)).SelectMany(list => list).Distinct()
            .Order()];

    /// <summary>A[i, i + offset] for each i, with zeros where that is outside A. Null if the diagonal is not stored.</summary>
    public double* At(int offset) => Array.IndexOf(Offsets, offset) is >= 0 and int k ? Values.Pointer + ((long)k * Pitch) : null;

    /// <summary>A line of a 2D grid or a plane of a 3D one, and the set of diagonals that repeat with that period.</summary>
    public (int Period, uint Diagonals) FindRepeats(WorkerTeam workers, GridShape grid)
    {
        int period = grid.Nz > 1 ? grid.Nx * grid.Ny : grid.Nx;
        bool Repeats(int offset, int first, int end)
        {
            (first, end) = (Math.Max(first, Math.Max(0, -offset) + period), Math.Min(end, Size - Math.Max(0, offset)));
            int bytes = Math.Max(0, end - first) * sizeof(double);
            return new ReadOnlySpan<byte>(At(offset) + first, bytes).SequenceEqual(
                new ReadOnlySpan<byte>(At(offset) + first - period, bytes));
        }

        var sets = workers.MapRanges(
            Size, 16 * RangeLength, (first, end) =>
                Offsets.Index().Sum(diagonal => Repeats(diagonal.Item, first, end) ? 1L << diagonal.Index : 0));
        return (period, (uint)sets.Aggregate((all, set) => all & set));
    }

    /// <summary>αA + βAᵀ without its empty diagonals, or null if it has too many.</summary>
    public DiagonalStorage? Blend(Workspace workspace, double alpha, double beta)
    {
        if (BlendedOffsets(alpha, beta) is not { } offsets)
        {
            return null;
        }

        var blend = new DiagonalStorage(workspace, Size, offsets);
        workspace.Workers.ForRanges(Size, 4 * RangeLength, (first, end) =>
        {
            foreach (int offset in offsets)
            {
                BlendInto(blend.At(offset), offset, alpha, beta, first, end);
            }
        });
        return blend;
    }

    public int[]? BlendedOffsets(double alpha, double beta)
    {
        int[] offsets = [.. Offsets.Concat(Offsets.Select(offset => -offset)).Distinct().Order()
            .Where(offset => offset == 0 || !BlendsToZero(offset, alpha, beta))];
        return offsets.Length <= DiagonalMatrix.MaxDiagonals ? offsets : null;
    }

    private bool BlendsToZero(int offset, double alpha, double beta)
    {
        double* part = stackalloc double[RangeLength];
        for (int first = 0; first < Size; first += RangeLength)
        {
            int count = Math.Min(RangeLength, Size - first);
            BlendInto(part - first, offset, alpha, beta, first, first + count);
            if (new ReadOnlySpan<double>(part, count).ContainsAnyExcept(0))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(Simd.Hot)]
    private void BlendInto(double* target, int offset, double alpha, double beta, int first, int end)
    {
        double* own = At(offset), mirror = At(-offset);
        for (int i = first; i < end; i++)
        {
            bool hasMirror = mirror is not null && (uint)(i + offset) < (uint)Size;
            target[i] = (own is null ? 0 : alpha * own[i]) + (hasMirror ? beta * mirror[i + offset] : 0);
        }
    }

    // Gives up once there are too many. Most rows repeat the row before, one column further on, which is cheap to see.
    [MethodImpl(Simd.Hot)]
    private static List<int> FindOffsets(SparseMatrix a, int first, int end)
    {
        List<int> offsets = [0];
        for (int i = first; i < end && offsets.Count <= DiagonalMatrix.MaxDiagonals; i += 1 + Repeats(a, i, end))
        {
            foreach (int column in a.ColumnsOf(i))
            {
                if (offsets.Count <= DiagonalMatrix.MaxDiagonals && !offsets.Contains(column - i))
                {
                    offsets.Add(column - i);
                }
            }
        }

        return offsets;
    }

    // How many of the rows that follow have this row's offsets, up to a limit that keeps a mismatch cheap.
    [MethodImpl(Simd.Hot)]
    private static int Repeats(SparseMatrix a, int row, int end)
    {
        int length = a.Starts[row + 1] - a.Starts[row];
        int rows = CountSteps(a.Starts.AsSpan(row + 1, Math.Min(end - row, 256)), 1, length);
        return length == 0 ? rows : CountSteps(a.Columns.AsSpan(a.Starts[row], (rows + 1) * length), length, 1) / length;
    }

    // For how many leading k it holds that values[k + lag] = values[k] + step.
    [MethodImpl(Simd.Inline)]
    private static int CountSteps(ReadOnlySpan<int> values, int lag, int step)
    {
        int k = 0;
        while (k + lag + Vector<int>.Count <= values.Length
            && new Vector<int>(values[(k + lag)..]) == new Vector<int>(values[k..]) + new Vector<int>(step))
        {
            k += Vector<int>.Count;
        }

        while (k + lag < values.Length && values[k + lag] == values[k] + step)
        {
            k++;
        }

        return k;
    }

    // A run of rows with the same offsets is a dense block, which is transposed a diagonal at a time.
    [MethodImpl(Simd.Hot)]
    private void Fill(SparseMatrix a, double scale, int first, int end)
    {
        fixed (double* entries = a.Entries)
        {
            for (int i = first, rows; i < end; i += rows)
            {
                rows = 1 + Repeats(a, i, end);
                var columns = a.ColumnsOf(i);
                for (int d = 0, k = 0; d < Offsets.Length; d++)
                {
                    double* target = Values.Pointer + ((long)d * Pitch) + i;
                    if (k == columns.Length || columns[k] - i != Offsets[d])
                    {
                        new Span<double>(target, rows).Clear();
                        continue;
                    }

                    double* source = entries + a.Starts[i] + k++;
                    for (nint row = 0, stride = columns.Length; row < rows; row++, source += stride)
                    {
                        target[row] = scale * *source;
                    }
                }
            }
        }
    }
}
