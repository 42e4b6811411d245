using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Memory;
using static GpuSelfDual.Devices.Cpu.Simd;

namespace GpuSelfDual.Devices.Cpu;

/// <summary>
/// Which four rows share each slice of a <see cref="SlicedMatrix"/>. The rows of a group are sorted by their length (Kreutzer and others,
/// 2014), so slices need little padding even where lengths differ by a factor, as with quadratic elements.
/// </summary>
internal sealed unsafe class RowSlices
{
    /// <summary>A larger group saves little more padding, and its rows share fewer cached entries of x.</summary>
    public const int Group = 64;

    public const int RangeLength = 64 * Group;

    private readonly HostArray<int> starts, lowest;
    private readonly HostArray<byte> order;

    public RowSlices(Workspace workspace, int rows, int* rowStarts, int* columns)
    {
        int slices = (int)((rows + (Width - 1L)) / Width);
        starts = workspace.HostArray<int>(slices + 1L);
        order = workspace.HostArray<byte>((long)Width * slices);
        lowest = workspace.HostArray<int>((rows / Group) + 1);
        var spans = workspace.Workers.MapRanges(rows, RangeLength, (first, end) => Arrange(rowStarts, columns, first, end));
        WidestSpan = spans.DefaultIfEmpty().Max();
        long steps = starts.Pointer[0] = 0;
        foreach (ref int start in starts.Span)
        {
            start = (int)(steps += start);
        }

        Places = Width * steps;
    }

    /// <summary>Each slice's first step. A step has an entry for each of its four lanes.</summary>
    public int* Starts => starts.Pointer;

    /// <summary>Each lane's row within its group. The lanes past the last row repeat it.</summary>
    public byte* Order => order.Pointer;

    /// <summary>Each group's lowest column.</summary>
    public int* Lowest => lowest.Pointer;

    /// <summary>The farthest that a column lies from its group's lowest.</summary>
    public int WidestSpan { get; }

    /// <summary>Entries and padding.</summary>
    public long Places { get; }

    [MethodImpl(Inline)]
    public nint RowAt(nint lane) => (lane & -Group) + Order[lane];

    // The keys differ, so each one's place is the number of smaller ones. Counting them needs no branch.
    [MethodImpl(Inline)]
    private static void FindPlaces(short* keys, short* places)
    {
        int lanes = Vector256<short>.Count;
        for (int i = 0; i < Group; i += 2 * lanes)
        {
            Vector256<short> low = Vector256.Load(keys + i), high = Vector256.Load(keys + i + lanes);
            Vector256<short> belowLow = default, belowHigh = default;
            for (int k = 0; k < Group; k++)
            {
                belowLow -= Vector256.LessThan(Vector256.Create(keys[k]), low);
                belowHigh -= Vector256.LessThan(Vector256.Create(keys[k]), high);
            }

            belowLow.Store(places + i);
            belowHigh.Store(places + i + lanes);
        }
    }

    // Returns the widest span of columns in one group.
    [MethodImpl(Hot)]
    private int Arrange(int* rowStarts, int* columns, int first, int end)
    {
        const int LongestSorted = (short.MaxValue / Group) - 1;
        short* keys = stackalloc short[Group];
        short* places = stackalloc short[Group];
        int widest = 0;
        for (nint top = first; top < end; top += Group)
        {
            int count = (int)Math.Min(Group, end - top);
            int* own = rowStarts + top;
            byte* rows = Order + top;
            for (int i = 0; i < Group; i++)
            {
                keys[i] = i < count ? (short)((Math.Min(own[i + 1] - own[i], LongestSorted) * Group) + i) : short.MaxValue;
            }

            FindPlaces(keys, places);
            for (int i = 0; i < count; i++)
            {
                rows[places[i]] = (byte)i;
            }

            for (int lane = 0, longest = 0; lane < count || lane % Width != 0; lane++)
            {
                int i = rows[lane] = rows[Math.Min(lane, count - 1)];
                longest = Math.Max(longest, own[i + 1] - own[i]);
                Starts[((top + lane) / Width) + 1] = longest;
            }

            var (low, high) = Extremes(columns + own[0], own[count] - own[0]);
            Lowest[top / Group] = low;
            widest = Math.Max(widest, high - low);
        }

        return widest;
    }
}
