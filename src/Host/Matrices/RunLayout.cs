using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Threading;

namespace GpuSelfDual.Matrices;

/// <summary>
/// Recovers the positions of a 5- or 7-point grid's unknowns when solid cells are left out. A run is a chain of consecutive
/// unknowns along x. Any other entry puts a cell of one run directly above a cell of another, in y or in z.
/// </summary>
internal sealed class RunLayout
{
    // With shorter runs, as in a porous medium, or with a box mostly empty, an algebraic hierarchy is the faster.
    private const int ShortestMeanRun = 12;
    private const double LeastFill = 0.5;

    private const int RangeLength = 1 << 14;

    private readonly int[] starts;
    private readonly List<Link>[] links;
    private readonly Position?[] positions;
    private readonly double longestStepInY;

    private RunLayout(WorkerTeam workers, SparseMatrix a, int[] starts)
    {
        this.starts = starts;
        links = [.. starts[1..].Select(_ => new List<Link>())];
        positions = new Position?[links.Length];
        int runsPerRange = Math.Max(1, RangeLength / (a.RowCount / links.Length));
        var found = workers.MapRanges(links.Length, runsPerRange, (first, end) => FindLinks(a, first, end));
        foreach (var link in found.SelectMany(range => range))
        {
            links[link.From].Add(link);
            links[link.To].Add(new Link(link.To, link.From, -link.Offset));
        }

        longestStepInY = LongestStepInY(a);
    }

    /// <summary>A box that holds every unknown in a cell of its own, or null. Its entries have yet to be checked against it.</summary>
    public static GridBox? Find(WorkerTeam workers, SparseMatrix a)
    {
        var ranges = workers.MapRanges(a.RowCount, RangeLength, (first, end) => FindStarts(a, first, end));
        int[] starts = [.. ranges.SelectMany(range => range), a.RowCount];

        // Fixed unknowns are runs of one, and say nothing of the medium.
        int chains = Enumerable.Range(0, starts.Length - 1).Count(run => a.ColumnsOf(starts[run]).Length > 1);
        return chains > 0 && (long)ShortestMeanRun * chains <= a.RowCount ? new RunLayout(workers, a, starts).Arrange() : null;
    }

    [MethodImpl(Simd.Hot)]
    private static List<int> FindStarts(SparseMatrix a, int first, int end)
    {
        List<int> found = [];
        for (int i = first; i < end; i++)
        {
            if (i == 0 || !(Has(a.ColumnsOf(i), i - 1) || Has(a.ColumnsOf(i - 1), i)))
            {
                found.Add(i);
            }
        }

        return found;
    }

    [MethodImpl(Simd.Inline)]
    private static bool Has(ReadOnlySpan<int> columns, int column)
    {
        foreach (int j in columns)
        {
            if (j >= column)
            {
                return j == column;
            }
        }

        return false;
    }

    // A step in y passes at most a line of unknowns, and one in z about a plane. Rows with both show where to divide them.
    private static double LongestStepInY(SparseMatrix a)
    {
        const int SampleSize = 256;
        (int Near, int Far)[] both =
        [
            .. from i in RowSample.Of(a.RowCount, SampleSize)
               from side in (int[])[-1, 1]
               let steps = a.ColumnsOf(i).ToArray().Select(j => side * (j - i)).Where(step => step > 1).Order().ToArray()
               where steps.Length == 2
               select (steps[0], steps[1]),
        ];
        return both.Length == 0 ? double.PositiveInfinity : Math.Sqrt((double)both.Max(pair => pair.Near) * both.Min(pair => pair.Far));
    }

    // One entry is enough to link two runs, so those that lead to a run just seen are passed over.
    [MethodImpl(Simd.Hot)]
    private List<Link> FindLinks(SparseMatrix a, int firstRun, int endRun)
    {
        const int Remembered = 4;
        List<Link> found = [];
        Span<(int First, int End)> recent = stackalloc (int, int)[Remembered];
        for (int run = firstRun; run < endRun; run++)
        {
            recent.Clear();
            int turn = 0, first = starts[run], end = starts[run + 1];
            for (int i = first; i < end; i++)
            {
                foreach (int j in a.ColumnsOf(i))
                {
                    if ((j < first || j >= end) && !Holds(recent, j))
                    {
                        int other = starts.AsSpan().BinarySearch(j) is var place && place >= 0 ? place : ~place - 1;
                        recent[turn++ % Remembered] = (starts[other], starts[other + 1]);
                        found.Add(new Link(run, other, j - i));
                    }
                }
            }
        }

        return found;
    }

    [MethodImpl(Simd.Inline)]
    private static bool Holds(ReadOnlySpan<(int First, int End)> runs, int row)
    {
        foreach (var (first, end) in runs)
        {
            if (row >= first && row < end)
            {
                return true;
            }
        }

        return false;
    }

    // Parts that do not touch have no position relative to each other. They go side by side on shelves, the widest first.
    private GridBox? Arrange()
    {
        var untraced = Enumerable.Range(0, links.Length).Where(run => positions[run] is null);
        Part[] parts = [.. untraced.Select(Trace).OrderByDescending(part => part.Size.X)];
        int width = parts[0].Size.X, depth = parts.Max(part => part.Size.Z);
        (int x, int shelf, int height) = (0, 0, 0);
        foreach (var part in parts)
        {
            (x, shelf) = x + part.Size.X > width ? (0, height) : (x, shelf);
            part.Runs.ForEach(run => positions[run] += new Position(x - part.Low.X, shelf - part.Low.Y, -part.Low.Z));
            x += part.Size.X;
            height = Math.Max(height, shelf + part.Size.Y);
        }

        bool isFull = LeastFill * width * height * depth <= starts[^1] && (long)width * height * depth < Array.MaxLength;
        return isFull ? Number(new GridShape(width, height, depth, 0)) : null;
    }

    private Part Trace(int seed)
    {
        List<int> runs = [seed];
        positions[seed] = default(Position);
        Position low = default, high = default;
        for (int head = 0; head < runs.Count; head++)
        {
            var here = positions[runs[head]]!.Value;
            low = Position.Min(low, here);
            high = Position.Max(high, here + new Position(starts[runs[head] + 1] - starts[runs[head]], 1, 1));
            foreach (var (from, to, offset) in links[runs[head]])
            {
                if (positions[to] is null)
                {
                    int shift = starts[to] - starts[from] - offset, step = Math.Sign(offset);
                    bool isInY = Math.Abs(offset) <= longestStepInY;
                    positions[to] = here + (isInY ? new Position(shift, step, 0) : new Position(shift, 0, step));
                    runs.Add(to);
                }
            }
        }

        return new Part(runs, low, high + new Position(-low.X, -low.Y, -low.Z));
    }

    [MethodImpl(Simd.Hot)]
    private GridBox? Number(GridShape shape)
    {
        int[] cells = GC.AllocateUninitializedArray<int>(starts[^1]), rows = GC.AllocateUninitializedArray<int>(shape.Size);
        Array.Fill(rows, -1);
        for (int run = 0; run < links.Length; run++)
        {
            var (x, y, z) = positions[run]!.Value;
            int offset = (shape.Line(y, z) * shape.Nx) + x - starts[run];
            for (int i = starts[run]; i < starts[run + 1]; i++)
            {
                if (rows[i + offset] >= 0)
                {
                    return null;
                }

                rows[cells[i] = i + offset] = i;
            }
        }

        return new GridBox(shape, cells, rows);
    }

    /// <summary>Row i of one run has row i + Offset of the other as a neighbour.</summary>
    private readonly record struct Link(int From, int To, int Offset);

    private sealed record Part(List<int> Runs, Position Low, Position Size);

    private readonly record struct Position(int X, int Y, int Z)
    {
        public static Position operator +(Position p, Position q) => new(p.X + q.X, p.Y + q.Y, p.Z + q.Z);

        public static Position Min(Position p, Position q) => new(Math.Min(p.X, q.X), Math.Min(p.Y, q.Y), Math.Min(p.Z, q.Z));

        public static Position Max(Position p, Position q) => new(Math.Max(p.X, q.X), Math.Max(p.Y, q.Y), Math.Max(p.Z, q.Z));
    }
}
