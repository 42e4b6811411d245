using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices;
using GpuSelfDual.Matrices.Native;
using GpuSelfDual.Operators;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Preconditioners.Incomplete;

/// <summary>
/// A matrix of the dense blocks between points, each stored by columns. Its unknowns are numbered point by point. Blocks between two
/// points are in single precision, and a point's own takes up their rounding, which keeps each row's sum over each field exact.
/// </summary>
internal sealed unsafe class BlockMatrix(Workspace workspace, int side, SparsePattern pattern)
{
    // Each range of points clears a place for all of them, so there are few.
    private const int MostRanges = 16, FewestPoints = 1024;

    public int Side => side;

    public int Count => pattern.Rows;

    /// <summary>The other points that each touches, in ascending order.</summary>
    public SparsePattern Pattern => pattern;

    public HostArray<float> Values { get; } = workspace.HostArray<float>((long)side * side * pattern.Count);

    public HostArray<double> Diagonal { get; } = workspace.HostArray<double>((long)side * side * pattern.Rows);

    public MatrixSize Size => new((double)side * Count, (double)Values.Length + Diagonal.Length, workspace.Device.IsAccelerator);

    public int RangeLength => Ranges.LengthFor(Count, MostRanges, FewestPoints);

    /// <summary>scale·A, given the <see cref="Points.Graph"/>.</summary>
    public static BlockMatrix Of(Workspace workspace, SparseMatrix a, double scale, Points points, SparseMatrix graph)
    {
        var lengths = workspace.HostArray<int>(points.Count + 1L);
        for (int point = 0; point < points.Count; point++)
        {
            lengths.Pointer[point + 1] = graph.ColumnsOf(point).Length - 1;
        }

        var blocks = new BlockMatrix(workspace, points.Size, new SparsePattern(workspace, lengths));
        int longest = Enumerable.Range(0, points.Count).Max(point => graph.ColumnsOf(point).Length);
        workspace.Workers.ForRanges(
            points.Count, blocks.RangeLength, (first, end) => blocks.Load(a, scale, points, graph, longest, first, end));
        return blocks;
    }

    /// <summary>A column of a block that is being worked on fills whole SIMD registers.</summary>
    [MethodImpl(Simd.Inline)]
    public static int PitchOf(int side) => (side + Simd.Width - 1) / Simd.Width * Simd.Width;

    /// <summary>Takes a row from blocks in double precision with padded columns: first the point's own, then the others.</summary>
    [MethodImpl(Simd.Hot)]
    public void Store(int point, double* row)
    {
        int pitch = PitchOf(side), room = side * pitch;
        float* target = Values.Pointer + ((nint)pattern.Starts[point] * side * side);
        float* end = Values.Pointer + ((nint)pattern.Starts[point + 1] * side * side);
        for (double* block = row + room; target < end; block += room)
        {
            for (int c = 0; c < room; c += pitch, target += side)
            {
                for (int r = 0; r < side; r += Simd.Width)
                {
                    var exact = Vector256.Load(block + c + r);
                    var rounded = Simd.Narrow(exact);
                    (Vector256.Load(row + c + r) + (exact - Simd.Widen(rounded))).Store(row + c + r);
                    StoreBefore(end, rounded, target + r);
                }
            }
        }

        for (int c = 0; c < side; c++)
        {
            for (int r = 0; r < side; r++)
            {
                Diagonal.Pointer[((((nint)point * side) + c) * side) + r] = row[(c * pitch) + r];
            }
        }
    }

    /// <summary>A store of four may overrun into the next column, but not into a row that may be another thread's.</summary>
    [MethodImpl(Simd.Inline)]
    public static void StoreBefore(float* end, Vector128<float> values, float* target)
    {
        if (target + Simd.Width <= end)
        {
            values.Store(target);
            return;
        }

        for (int lane = 0; target + lane < end; lane++)
        {
            target[lane] = values[lane];
        }
    }

    /// <summary>The matrix of all entries of some blocks.</summary>
    [MethodImpl(Simd.Hot)]
    public static SparseMatrix Expand<T>(int count, int side, int* starts, int* columns, T* values) where T : unmanaged
    {
        int size = count * side, total = starts[count] * side * side, at = 0;
        var result = new SparseMatrix(size, size, new int[size + 1], new int[total], new double[total]);
        for (int i = 0; i < size; i++)
        {
            var (point, r) = Math.DivRem(i, side);
            for (int k = starts[point]; k < starts[point + 1]; k++)
            {
                for (int c = 0; c < side; c++)
                {
                    result.Columns[at] = (columns[k] * side) + c;
                    result.Entries[at++] = Simd.Widen(values + (((k * side) + c) * side) + r);
                }
            }

            // A row of factors lists its blocks in the order of elimination.
            result.Starts[i + 1] = at;
            result.Columns.AsSpan(result.Starts[i]..at).Sort(result.Entries.AsSpan(result.Starts[i]..at));
        }

        return result;
    }

    /// <summary>The same for one block at each place of the diagonal.</summary>
    public static SparseMatrix ExpandDiagonal(int count, int side, double* values)
    {
        fixed (int* places = Enumerable.Range(0, count + 1).ToArray())
        {
            return Expand(count, side, places, places, values);
        }
    }

    public SparseMatrix ToSparse() => MatrixAlgebra.Add(
        1, Expand(Count, side, pattern.Starts, pattern.Columns, Values.Pointer), 1, ExpandDiagonal(Count, side, Diagonal.Pointer),
        workspace.Workers);

    public Operator ToOperator()
    {
        if (workspace.Device is not CpuDevice cpu)
        {
            return ToSparse().ToOperator(workspace);
        }

        var onCpu = new CpuBlockMatrix(workspace.Workers, side, pattern.With(Values), Diagonal.Pointer);
        return Operator.WithLazyTranspose(
            (x, y) => cpu.Multiply(onCpu, x, y), () => ToSparse().Transpose(workspace.Workers).Upload(workspace).Multiply);
    }

    [MethodImpl(Simd.Hot)]
    private void Load(SparseMatrix a, double scale, Points points, SparseMatrix graph, int longest, int first, int end)
    {
        int pitch = PitchOf(side), room = side * pitch;
        using var row = new HostArray<double>(longest * room);
        using var offsets = new HostArray<int>(a.RowCount);
        fixed (int* columns = a.Columns, unknowns = points.Unknowns)
        fixed (double* entries = a.Entries)
        {
            for (int point = first; point < end; point++)
            {
                // Each unknown of a neighbour learns where its column lies in the row.
                int count = 0;
                foreach (int other in graph.ColumnsOf(point))
                {
                    int place = other == point ? 0 : ++count;
                    for (int c = 0; c < side; c++)
                    {
                        offsets.Pointer[unknowns[(other * side) + c]] = (place * room) + (c * pitch);
                    }

                    if (place > 0)
                    {
                        pattern.Columns[pattern.Starts[point] + place - 1] = other;
                    }
                }

                row.Span[..((count + 1) * room)].Clear();
                int* offsetOf = offsets.Pointer;
                for (int r = 0; r < side; r++)
                {
                    int i = unknowns[(point * side) + r];
                    double* lane = row.Pointer + r;
                    for (nint k = a.Starts[i], last = a.Starts[i + 1]; k < last; k++)
                    {
                        lane[offsetOf[columns[k]]] = scale * entries[k];
                    }
                }

                Store(point, row.Pointer);
            }
        }
    }
}
