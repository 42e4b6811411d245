using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Cpu;

/// <summary>
/// The off-diagonal part of S·A·S, for a diagonal S, in single precision. Each slice of 16 rows is stored by its own few diagonals,
/// so a product needs no gather. That suits grids, also staggered ones and those that lack cells.
/// </summary>
internal sealed unsafe class SlicedDiagonals
{
    public const int Lanes = 16;

    // A mesh's slices are emptier than this, and are multiplied as fast by gathering in double precision.
    private const double LeastFill = 0.6;
    private const int MostDiagonals = 64;
    private const int SlicesPerRange = 256;

    private readonly HostArray<int> starts, offsets;
    private readonly HostArray<float> values;

    private SlicedDiagonals(Workspace workspace, HostArray<int> starts, HostArray<int> offsets)
    {
        this.starts = starts;
        this.offsets = offsets;
        values = workspace.HostArray<float>((long)Lanes * offsets.Length);
    }

    public interface ISink
    {
        void Take(nint row, Vector512<float> product);
    }

    public int Slices => starts.Length - 1;

    /// <summary>The farthest that an entry lies from the main diagonal.</summary>
    public int Bandwidth { get; private set; }

    public long Bytes => (long)offsets.Length * (sizeof(int) + (Lanes * sizeof(float)));

    /// <summary>Whether the slices that hold some rows are full enough to be worth packing.</summary>
    public static bool Suits(HostRows<double> a, int[] sample)
    {
        int* found = stackalloc int[MostDiagonals + Lanes];
        long entries = 0, places = 0;
        foreach (int top in sample.Select(row => row - (row % Lanes)))
        {
            entries += a.Starts[Math.Min(a.Rows, top + Lanes)] - a.Starts[top];
            places += Lanes * (ListOffsets(a, top / Lanes, found) + 1);
        }

        return entries >= LeastFill * places;
    }

    /// <summary>Null if some slice has too many diagonals.</summary>
    public static SlicedDiagonals? Pack(Workspace workspace, HostRows<double> a, HostArray<double> scales)
    {
        int slices = (a.Rows + Lanes - 1) / Lanes;
        var starts = workspace.HostArray<int>(slices + 1L);
        bool[] fits = workspace.Workers.MapRanges(slices, SlicesPerRange, (first, end) => Count(a, starts.Pointer, first, end));
        long total = starts.Pointer[0] = 0;
        foreach (ref int start in starts.Span)
        {
            start = (int)(total += start);
        }

        if (fits.Contains(false) || Lanes * total > int.MaxValue)
        {
            return null;
        }

        var packed = new SlicedDiagonals(workspace, starts, workspace.HostArray<int>(total));
        packed.Bandwidth = workspace.Workers.MapRanges(slices, SlicesPerRange, (first, end) => packed.Fill(a, scales, first, end)).Max();
        return packed;
    }

    /// <summary>The transpose, on the same diagonals. Null if they do not hold all of it.</summary>
    public SlicedDiagonals? Transpose(Workspace workspace)
    {
        var mirror = new SlicedDiagonals(workspace, starts, offsets) { Bandwidth = Bandwidth };
        long missing = workspace.Workers.MapRanges(Slices, SlicesPerRange, (first, end) => FillMirror(mirror, first, end)).Sum();
        return missing == 0 ? mirror : null;
    }

    /// <summary>Hands the sink each slice of (I + this)x. The vector needs a slice of finite margin on either side.</summary>
    [MethodImpl(Simd.Hot)]
    public void Multiply<TSink>(float* x, int first, int end, TSink sink) where TSink : struct, ISink
    {
        int* start = starts.Pointer + first, offset = offsets.Pointer + *start;
        float* value = values.Pointer + (Lanes * *start);
        for (nint i = (nint)Lanes * first, last = (nint)Lanes * end; i < last; i += Lanes, start++)
        {
            float* near = x + i;
            var sum = Vector512.Load(near);
            for (int left = start[1] - start[0]; left > 0; left--, offset++, value += Lanes)
            {
                sum = Vector512.MultiplyAddEstimate(Vector512.Load(value), Vector512.Load(near + *offset), sum);
            }

            sink.Take(i, sum);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static bool Count(HostRows<double> a, int* starts, int first, int end)
    {
        int* found = stackalloc int[MostDiagonals + Lanes];
        bool fits = true;
        for (int slice = first; slice < end; slice++)
        {
            starts[slice + 1] = ListOffsets(a, slice, found);
            fits &= starts[slice + 1] < MostDiagonals;
        }

        return fits;
    }

    [MethodImpl(Simd.Inline)]
    private static int ListOffsets(HostRows<double> a, int slice, int* found)
    {
        int count = 0, top = Lanes * slice, rows = IsRegular(a, top) ? 1 : Math.Min(Lanes, a.Rows - top);
        for (int i = top; i < top + rows; i++)
        {
            for (int k = a.Starts[i], end = a.Starts[i + 1]; k < end && count < MostDiagonals; k++)
            {
                int offset = a.Columns[k] - i, isNew = offset != 0 & Simd.IndexOf(found, count, offset) < 0 ? 1 : 0;
                found[count] = offset;
                count += isNew;
            }
        }

        return count;
    }

    // Whether each row of the slice repeats the one before, a column further on, as within a grid.
    [MethodImpl(Simd.Inline)]
    private static bool IsRegular(HostRows<double> a, int top)
    {
        int length = a.Starts[top + 1] - a.Starts[top];
        if (top + Lanes > a.Rows || length < 2
            || Vector512.Load(a.Starts + top + 1) - Vector512.Load(a.Starts + top) != Vector512.Create(length))
        {
            return false;
        }

        int* columns = a.Columns + a.Starts[top];
        for (int k = ((Lanes - 1) * length) - Lanes; k > -Lanes; k -= Lanes)
        {
            int at = Math.Max(0, k);
            if (Vector512.Load(columns + at + length) - Vector512.Load(columns + at) != Vector512<int>.One)
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(Simd.Hot)]
    private static void FillRegular(HostRows<double> a, double* scales, int top, float* block)
    {
        nint start = a.Starts[top], length = a.Starts[top + 1] - start;
        for (nint k = start; k < start + length; k++)
        {
            for (int lane = 0; lane < Lanes && a.Columns[k] != top; lane += Simd.Width, block += Simd.Width)
            {
                double* entry = a.Values + k + (lane * length);
                var entries = Vector256.Create(*entry, entry[length], entry[2 * length], entry[3 * length]);
                Simd.Narrow(Simd.Load(scales + top + lane) * entries * Simd.Load(scales + a.Columns[k] + lane)).Store(block);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void FillIrregular(HostRows<double> a, double* scales, int top, int* found, int count, float* block)
    {
        new Span<float>(block, Lanes * count).Clear();
        for (int i = top; i < Math.Min(a.Rows, top + Lanes); i++, block++)
        {
            for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
            {
                int j = a.Columns[k];
                if (j != i)
                {
                    block[Lanes * Simd.IndexOf(found, count, j - i)] = (float)(scales[i] * a.Values[k] * scales[j]);
                }
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private int Fill(HostRows<double> a, HostArray<double> scales, int first, int end)
    {
        int* found = stackalloc int[MostDiagonals + Lanes];
        int farthest = 0;
        for (int slice = first; slice < end; slice++)
        {
            int count = ListOffsets(a, slice, found), start = starts.Pointer[slice];
            for (int d = 0; d < count; d++)
            {
                offsets.Pointer[start + d] = found[d];
                farthest = Math.Max(farthest, Math.Abs(found[d]));
            }

            if (IsRegular(a, Lanes * slice))
            {
                FillRegular(a, scales.Pointer, Lanes * slice, values.Pointer + (Lanes * start));
            }
            else
            {
                FillIrregular(a, scales.Pointer, Lanes * slice, found, count, values.Pointer + (Lanes * start));
            }
        }

        return farthest;
    }

    // A slice's diagonal has its mirror image in two neighbouring slices. Returns how many more entries there are than images.
    [MethodImpl(Simd.Hot)]
    private long FillMirror(SlicedDiagonals mirror, int first, int end)
    {
        float* both = stackalloc float[2 * Lanes];
        long missing = 0;
        for (int slice = first; slice < end; slice++)
        {
            for (int d = starts.Pointer[slice]; d < starts.Pointer[slice + 1]; d++)
            {
                int offset = offsets.Pointer[d], shift = offset & (Lanes - 1), other = slice + ((offset - shift) / Lanes);
                Diagonal(other, -offset).Store(both);
                Diagonal(other + 1, -offset).Store(both + Lanes);
                var images = Vector512.Load(both + shift);
                images.Store(mirror.values.Pointer + (Lanes * d));
                missing += Zeros(images) - Zeros(Vector512.Load(values.Pointer + (Lanes * d)));
            }
        }

        return missing;
    }

    [MethodImpl(Simd.Inline)]
    private static int Zeros(Vector512<float> entries) =>
        BitOperations.PopCount(Vector512.Equals(entries, default).ExtractMostSignificantBits());

    [MethodImpl(Simd.Inline)]
    private Vector512<float> Diagonal(int slice, int offset)
    {
        if ((uint)slice >= (uint)Slices)
        {
            return default;
        }

        int start = starts.Pointer[slice], place = Simd.IndexOf(offsets.Pointer + start, starts.Pointer[slice + 1] - start, offset);
        return place < 0 ? default : Vector512.Load(values.Pointer + (Lanes * (start + place)));
    }
}
