using System.Runtime.CompilerServices;
using GpuSelfDual.Devices;

namespace GpuSelfDual;

/// <summary>A square matrix by diagonals on the host, laid out as <see cref="DiagonalMatrix"/> describes.</summary>
internal sealed unsafe class DiagonalStorage
{
    private const int RangeLength = 4096;

    // A diagonal entry costs 8 bytes and a CSR entry 12, and the diagonals' product is vectorized.
    private const double LeastFill = 0.4;

    private DiagonalStorage(Workspace workspace, int size, int[] offsets)
    {
        // An odd number of cache lines keeps the diagonals out of each other's cache sets.
        (Size, Offsets, Pitch) = (size, offsets, ((size + 7) & ~7) | 8);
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
        var found = workspace.Workers.MapRanges(a.RowCount, 16 * RangeLength, (first, end) => FindOffsets(a, first, end));
        int[] offsets = [.. found.SelectMany(list => list).Distinct().Order()];
        long stored = (a.RowCount + 16L) * offsets.Length;
        if (offsets.Length > DiagonalMatrix.MaxDiagonals || a.NonZeroCount < LeastFill * a.RowCount * offsets.Length || stored > int.MaxValue)
        {
            return null;
        }

        var storage = new DiagonalStorage(workspace, a.RowCount, offsets);
        workspace.Workers.ForRanges(a.RowCount, RangeLength, (first, end) => storage.Fill(a, scale, first, end));
        return storage;
    }

    /// <summary>A[i, i + offset] for each i, with zeros where that is outside A. Null if the diagonal is not stored.</summary>
    public double* At(int offset) => Array.IndexOf(Offsets, offset) is >= 0 and int k ? Values.Pointer + ((long)k * Pitch) : null;

    /// <summary>αA + βAᵀ without its empty diagonals, or null if it has too many.</summary>
    public DiagonalStorage? Blend(Workspace workspace, double alpha, double beta)
    {
        int[] offsets = [.. Offsets.Concat(Offsets.Select(offset => -offset)).Distinct().Order()
            .Where(offset => offset == 0 || !BlendsToZero(offset, alpha, beta))];
        if (offsets.Length > DiagonalMatrix.MaxDiagonals)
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

    // Gives up once there are too many. Most rows repeat the pattern of the row before, which is cheap to see.
    [MethodImpl(Simd.Hot)]
    private static List<int> FindOffsets(SparseMatrix a, int first, int end)
    {
        List<int> offsets = [0];
        fixed (int* starts = a.Starts, columns = a.Columns)
        {
            for (int i = first, previousLength = -1; i < end && offsets.Count <= DiagonalMatrix.MaxDiagonals; i++)
            {
                int length = starts[i + 1] - starts[i];
                for (int k = starts[i]; k < starts[i + 1] && offsets.Count <= DiagonalMatrix.MaxDiagonals; k++)
                {
                    if ((length != previousLength || columns[k] != columns[k - length] + 1) && !offsets.Contains(columns[k] - i))
                    {
                        offsets.Add(columns[k] - i);
                    }
                }

                previousLength = length;
            }
        }

        return offsets;
    }

    [MethodImpl(Simd.Hot)]
    private void Fill(SparseMatrix a, double scale, int first, int end)
    {
        nint count = Offsets.Length, pitch = Pitch;
        fixed (int* starts = a.Starts, columns = a.Columns, offsets = Offsets)
        fixed (double* entries = a.Entries)
        {
            for (int i = first; i < end; i++)
            {
                double* target = Values.Pointer + i;
                nint k = starts[i], rowEnd = starts[i + 1];
                bool isFull = rowEnd - k == count;
                for (nint d = 0; d < count; d++, target += pitch)
                {
                    *target = isFull || (k < rowEnd && columns[k] - i == offsets[d]) ? scale * entries[k++] : 0;
                }
            }
        }
    }
}
