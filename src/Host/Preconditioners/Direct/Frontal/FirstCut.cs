using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Matrices;
using GpuSelfDual.Structure;
using GpuSelfDual.Vocabulary;

namespace GpuSelfDual.Preconditioners.Direct.Frontal;

/// <summary>About the first cut that a dissection would make in the largest connected part of a graph. It takes two searches.</summary>
/// <param name="Vertices">Those of the part.</param>
/// <param name="Width">Those of the cut, or all if it has none.</param>
/// <param name="Depth">The most steps between two of them.</param>
internal readonly record struct FirstCut(int Vertices, int Width, int Depth)
{
    private const int Unseen = -1, Dense = -2, SampleSize = 1024;

    // A few entries without a mirror image hardly change the distances, and are not worth a transpose.
    private const double NearlyAll = 0.9;

    // A dissection makes no less even cut.
    private const double LeastShare = 0.1;

    public static FirstCut Of(WorkerTeam workers, SparseMatrix a)
    {
        var graph = MirroredShare(a) >= NearlyAll ? a : AssemblyTree.GraphOf(workers, a, a.Transpose(workers));
        int[] levels = Unsearched(graph), queue = new int[graph.RowCount];
        var (largest, rim) = (0, 0);
        for (int vertex = 0; vertex < levels.Length; vertex++)
        {
            if (levels[vertex] == Unseen && Search(graph, vertex, levels, queue, null) is var count && count > largest)
            {
                (largest, rim) = (count, LastInner(graph, queue, count));
            }
        }

        List<(int Cut, int UpTo)> fronts = [];
        int reached = largest == 0 ? 0 : Search(graph, rim, Unsearched(graph), queue, fronts);
        double Ratio((int Cut, int UpTo) front) => front.Cut / ((double)(front.UpTo - front.Cut) * (reached - front.UpTo));
        var even = fronts.Where(front => Math.Min(front.UpTo - front.Cut, reached - front.UpTo) >= LeastShare * reached);
        int width = even.OrderBy(Ratio).Select(front => front.Cut).FirstOrDefault(largest);
        return new FirstCut(largest, width, Math.Max(0, fronts.Count - 1));
    }

    /// <summary>The share of a sample of entries that have a mirror image.</summary>
    public static double MirroredShare(SparseMatrix a) => RowSample.Of(a.RowCount, SampleSize)
        .SelectMany(i => a.ColumnsOf(i).ToArray().Select(j => a[j, i] != 0 ? 1.0 : 0)).DefaultIfEmpty().Average();

    // No search leaves a fixed unknown whose column was kept.
    private static int LastInner(SparseMatrix graph, int[] queue, int count)
    {
        while (count > 1 && graph.ColumnsOf(queue[count - 1]).Length <= 1)
        {
            count--;
        }

        return queue[count - 1];
    }

    // Dense vertices go last in any order, and would be a short way between all others.
    [MethodImpl(Simd.Hot)]
    private static int[] Unsearched(SparseMatrix graph)
    {
        var levels = new int[graph.RowCount];
        for (int vertex = 0; vertex < levels.Length; vertex++)
        {
            levels[vertex] = SystemSizes.IsDenseRow(graph.ColumnsOf(vertex).Length, levels.Length) ? Dense : Unseen;
        }

        return levels;
    }

    // Returns how many it reached. A level's cut is its vertices that have a neighbour in the next.
    [MethodImpl(Simd.Hot)]
    private static unsafe int Search(SparseMatrix graph, int source, int[] levels, int[] queue, List<(int Cut, int UpTo)>? fronts)
    {
        int count = 1;
        levels[queue[0] = source] = 0;
        fixed (int* starts = graph.Starts, neighbours = graph.Columns, levelOf = levels)
        {
            for (int head = 0, next = 1; head < count; next++)
            {
                int cut = 0;
                for (int end = count; head < end; head++)
                {
                    bool leadsOn = false;
                    for (nint k = starts[queue[head]], last = starts[queue[head] + 1]; k < last; k++)
                    {
                        if (levelOf[neighbours[k]] == Unseen)
                        {
                            levelOf[queue[count++] = neighbours[k]] = next;
                        }

                        leadsOn |= levelOf[neighbours[k]] == next;
                    }

                    cut += leadsOn ? 1 : 0;
                }

                fronts?.Add((cut, head));
            }
        }

        return count;
    }
}
