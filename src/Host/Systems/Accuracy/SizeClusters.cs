namespace GpuSelfDual.Systems.Accuracy;

/// <summary>
/// The unknowns of x in clusters of like size, each with the largest change that some step made to it. Every known field starts a
/// cluster. Within a field, another starts where many unknowns are far smaller than the rest, as a tracer is beside a pressure.
/// </summary>
/// <remarks>
/// A plume's tail is small too, but it fades through every size on its way down, and ends in the noise of the iteration. So small
/// unknowns count only if a gap parts them from the larger ones, or if they are settled enough not to be noise.
/// </remarks>
internal sealed class SizeClusters
{
    /// <summary>Fewer unknowns than this share are the zeros of a field, such as those on a line of symmetry.</summary>
    public const double FieldShare = 0.05;

    // A cluster starts at a bin that holds this many times as many unknowns as one above it.
    private const int Rise = 4;

    // A gap is this many bins wide, which is about two decades.
    private const int GapBins = 3;

    // Noise changes by about its own size, and unknowns that change by less than this share are settled.
    private const double Settled = 0.1;

    // Units and contrasts of twelve decades each put no field further below the largest. What is unsettled there is zero.
    private const double Vanished = 1e-24;

    private readonly List<Group> clusters = [];
    private readonly short[] clusterOfBin;
    private readonly double top;
    private readonly double fewest;

    /// <param name="bins">From <see cref="SizeTally"/>.</param>
    /// <param name="top">The size from which they count down.</param>
    /// <param name="fewest">The unknowns that make a cluster, unless they are a known field.</param>
    public SizeClusters(ReadOnlySpan<Group> bins, double top, double fewest)
    {
        this.top = top;
        this.fewest = fewest;
        clusterOfBin = new short[bins.Length];
        for (int first = 0; first < bins.Length; first += SizeTally.Bins)
        {
            AddField(bins.Slice(first, SizeTally.Bins), clusterOfBin.AsSpan(first, SizeTally.Bins));
        }

        foreach (var cluster in clusters)
        {
            if (Counts(cluster))
            {
                Count++;
                Worst = cluster.RelativeChange <= Worst.RelativeChange ? Worst : cluster;
            }
        }
    }

    public int Count { get; }

    /// <summary>The cluster that changes most beside its size.</summary>
    public Group Worst { get; }

    /// <summary>The size from which the bins count down.</summary>
    public double Top => top;

    /// <summary>For each bin of each field, the largest size in its cluster.</summary>
    public double[] SizesOfBins() => Array.ConvertAll(clusterOfBin, cluster => Math.Max(clusters[cluster].Size, Vanished * top));

    private static Group Sum(ReadOnlySpan<Group> bins)
    {
        Group sum = default;
        foreach (var bin in bins)
        {
            sum += bin;
        }

        return sum;
    }

    // The bin after a hump of the counts and the valley that follows it, or the end.
    private static int EndOfHump(ReadOnlySpan<Group> bins, int first)
    {
        long peak = 0, valley = 0;
        for (int k = first; k < bins.Length; k++)
        {
            long count = bins[k].Count;
            if (Math.Min(peak, count) > Rise * valley)
            {
                return k;
            }

            valley = count > peak ? count : Math.Min(valley, count);
            peak = Math.Max(peak, count);
        }

        return bins.Length;
    }

    // On a mesh, a layer that parts two sets of points has at least the square root of as many as the smaller.
    private static bool IsApart(ReadOnlySpan<Group> above, Group hump)
    {
        double between = Sum(above[Math.Max(0, above.Length - GapBins)..]).Count;
        return between * between < Math.Min(Sum(above).Count, hump.Count);
    }

    private static bool IsSettled(Group group) => group.RelativeChange <= Settled;

    private bool Counts(Group cluster) => cluster.Count > 0 && (IsSettled(cluster) || !(cluster.Size < Vanished * top));

    private void AddField(ReadOnlySpan<Group> bins, Span<short> clusterOf)
    {
        for (int first = 0, end; first < bins.Length; first = end)
        {
            end = EndOfHump(bins, first);
            var hump = Sum(bins[first..end]);
            bool standsAlone = hump.Count >= fewest && (IsSettled(hump) || IsApart(bins[..first], hump));
            if (first == 0 || standsAlone)
            {
                clusters.Add(hump);
            }
            else
            {
                clusters[^1] += hump;
            }

            clusterOf[first..end].Fill((short)(clusters.Count - 1));
        }
    }
}
