using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Threading;
using static GpuSelfDual.Devices.Cpu.Simd;

namespace GpuSelfDual.Devices.Cpu;

/// <summary>The line relaxation and the transfers of structured multigrid.</summary>
internal sealed unsafe class CpuGrid
{
    private const int ChunkLength = 4096;

    private readonly WorkerTeam workers;
    private readonly Action<int> runChunk;

    // For each stencil point, where its couplings lie within a line's, and its neighbours within x unless a side is periodic.
    private readonly int[] rowOffsets = new int[Stencil.Size], neighbourOffsets = new int[Stencil.Size];
    private Operation operation;
    private GridShape shape;
    private Coarsening coarsening;
    private LineSet lines;
    private int count;
    private int linesPerChunk;
    private double scale;
    private float* coefficients;
    private float* weights;
    private double* inversePivots;
    private double* spikes;
    private double* x;

    // The right-hand side of a relaxation, or the coarse vector of a transfer.
    private double* other;

    public CpuGrid(WorkerTeam workers) => (this.workers, runChunk) = (workers, RunChunk);

    public enum Operation
    {
        Relax,
        Restrict,
        Prolong,
    }

    public void Relax(GridLevel level, in LineSet set, DeviceVector b, DeviceVector solution)
    {
        lines = set;
        Run(Operation.Relax, set.Size, level, solution, b);
    }

    public void Transfer(Operation direction, GridLevel level, GridTransfer transfer, DeviceVector fine, DeviceVector coarse)
    {
        coarsening = transfer.Coarsening;
        weights = transfer.Weights.Data();
        Run(direction, direction == Operation.Restrict ? coarsening.CoarseLineCount : level.Shape.LineCount, level, fine, coarse);
    }

    [MethodImpl(Hot)]
    private void Run(Operation next, int lineCount, GridLevel level, DeviceVector solution, DeviceVector second)
    {
        (operation, count, shape, scale) = (next, lineCount, level.Shape, level.Scale);
        coefficients = level.Coefficients.Data();
        inversePivots = level.InversePivots.Data();
        spikes = level.Spikes.Data();
        x = solution.Data();
        other = second.Data();
        for (int rest = shape.Points; rest != 0; rest &= rest - 1)
        {
            int point = Stencil.First(rest);
            (rowOffsets[point], neighbourOffsets[point]) = (shape.Row(0, point), shape.Offset(point));
        }

        linesPerChunk = Math.Max(1, ChunkLength / shape.Nx);
        workers.For((count + linesPerChunk - 1) / linesPerChunk, runChunk);
    }

    [MethodImpl(Hot)]
    private void RunChunk(int chunk)
    {
        for (int index = chunk * linesPerChunk; index < Math.Min(count, (chunk + 1) * linesPerChunk); index++)
        {
            switch (operation)
            {
                case Operation.Relax:
                    RelaxLine(lines.LineY(index), lines.LineZ(index));
                    break;
                case Operation.Restrict:
                    RestrictLine(index);
                    break;
                default:
                    ProlongLine(index);
                    break;
            }
        }
    }

    [MethodImpl(Hot)]
    private void RelaxLine(int y, int z)
    {
        int line = shape.Line(y, z), first = line * shape.Nx;
        SubtractNeighbours(y, z, lines.Reads & shape.Inside(y, z), scale, other + first, null, x + first);
        float* west = coefficients + shape.Row(line, Stencil.West);
        CpuLine.Solve(west, west + shape.Pitch, inversePivots + first, x + first, x + first, shape.Nx);
        if (shape.IsCyclic)
        {
            CpuLine.Close(spikes + first + line, x + first, shape.Nx);
        }
    }

    [MethodImpl(Hot)]
    private void RestrictLine(int coarseLine)
    {
        int along = (2 * coarsening.Along(coarseLine, coarsening.CoarseLength)) + 1, across = coarsening.Across(
            coarseLine, coarsening.CoarseLength);
        double* target = other + (coarseLine * shape.Nx);
        SubtractUnsettled(along, across, null, null, target);
        for (int side = 0; side < 2; side++)
        {
            int dropped = coarsening.Dropped(along, side);
            if (dropped >= 0 && !coarsening.IsLast(dropped, across))
            {
                float* weight = weights + coarsening.WeightRow(dropped, across, side);
                SubtractUnsettled(dropped, across, target, weight, target);
            }
        }
    }

    [MethodImpl(Hot)]
    private void ProlongLine(int line)
    {
        int along = coarsening.Along(line, coarsening.Length), across = coarsening.Across(line, coarsening.Length);
        double* target = x + (line * shape.Nx);
        if ((along & 1) != 0)
        {
            CpuVectors.Combine(target, 1, target, 1, other + (coarsening.CoarseLine(along >> 1, across) * shape.Nx), 0, shape.Nx);
        }
        else if (!coarsening.IsLast(along, across))
        {
            for (int side = 0; side < 2; side++)
            {
                int kept = coarsening.Parent(along, side);
                if (kept >= 0)
                {
                    double* source = other + (coarsening.CoarseLine(kept, across) * shape.Nx);
                    CpuVectors.AddProduct(target, weights + coarsening.WeightRow(along, across, side), source, 0, shape.Nx);
                }
            }
        }
    }

    [MethodImpl(Inline)]
    private void SubtractUnsettled(int along, int across, double* start, float* weight, double* target) => SubtractNeighbours(
        coarsening.Y(along, across), coarsening.Z(along, across), coarsening.Unsettled(along, across), 1, start, weight, target);

    /// <summary>target = factor·start − weight ∘ (the line's couplings at the points)·x. No start is 0, and no weight 1.</summary>
    [MethodImpl(Hot)]
    [SkipLocalsInit]
    private void SubtractNeighbours(int y, int z, int points, double factor, double* start, float* weight, double* target)
    {
        const int Step = 4 * Width;
        float** rows = stackalloc float*[Stencil.Size];
        double** neighbours = stackalloc double*[Stencil.Size];
        int line = shape.Line(y, z);
        nint terms = 0, length = shape.Nx;
        float* ownRows = coefficients + shape.Row(line, 0);
        for (int rest = points; rest != 0; rest &= rest - 1, terms++)
        {
            int point = Stencil.First(rest);
            rows[terms] = ownRows + rowOffsets[point];
            neighbours[terms] = shape.Wraps == 0
                ? x + (line * length) + neighbourOffsets[point]
                : x + (shape.LineAt(y, z, point) * length) + Stencil.Dx(point);
        }

        // The ends of a cyclic line reach around, which the loop below does not. Its start may be its target, so they go first.
        double firstEntry = shape.IsCyclic ? EndOfCyclic(y, z, points, 0, factor, start, weight) : 0;
        double lastEntry = shape.IsCyclic ? EndOfCyclic(y, z, points, shape.Nx - 1, factor, start, weight) : 0;

        // Colours skip lines and a line has many short rows, which defeats the hardware's prefetcher.
        nint nextRows = 2 * (nint)shape.Row(1, 0), nextLine = 2 * length;
        float* west = coefficients + shape.Row(line, Stencil.West) + nextRows, east = west + shape.Pitch;
        double* pivots = inversePivots + (line * length) + nextLine;
        for (nint i = 0; i < length; i += Step)
        {
            Vector256<double> s0 = default, s1 = default, s2 = default, s3 = default;
            bool isInner = i > 0 && i + Step < length;
            for (nint k = 0; k < terms; k++)
            {
                float* a = rows[k] + i;
                double* v = neighbours[k] + i;
                Prefetch(a + nextRows);
                if (isInner)
                {
                    s0 = MulAdd(Load(a), Load(v), s0);
                    s1 = MulAdd(Load(a + Width), Load(v + Width), s1);
                    s2 = MulAdd(Load(a + (2 * Width)), Load(v + (2 * Width)), s2);
                    s3 = MulAdd(Load(a + (3 * Width)), Load(v + (3 * Width)), s3);
                }
                else
                {
                    s0 = AddCoupled(a, v, s0);
                    s1 = AddCoupled(a + Width, v + Width, s1);
                    s2 = AddCoupled(a + (2 * Width), v + (2 * Width), s2);
                    s3 = AddCoupled(a + (3 * Width), v + (3 * Width), s3);
                }
            }

            if (operation == Operation.Relax)
            {
                Prefetch(west + i);
                Prefetch(east + i);
                Prefetch(pivots + i);
                Prefetch(pivots + i + (Step / 2));
                Prefetch(start + nextLine + i);
                Prefetch(start + nextLine + i + (Step / 2));
            }

            Finish(s0, i, length, factor, start, weight, target);
            Finish(s1, i + Width, length, factor, start, weight, target);
            Finish(s2, i + (2 * Width), length, factor, start, weight, target);
            Finish(s3, i + (3 * Width), length, factor, start, weight, target);
        }

        if (shape.IsCyclic)
        {
            target[0] = firstEntry;
            target[length - 1] = lastEntry;
        }
    }

    [MethodImpl(Hot)]
    private double EndOfCyclic(int y, int z, int points, int i, double factor, double* start, float* weight)
    {
        double sum = 0;
        for (int rest = points; rest != 0; rest &= rest - 1)
        {
            int point = Stencil.First(rest), column = GridShape.Around(i + Stencil.Dx(point), shape.Nx);
            sum += coefficients[shape.Row(shape.Line(y, z), point) + i] * x[(shape.LineAt(y, z, point) * shape.Nx) + column];
        }

        return (start is null ? 0 : factor * start[i]) - (weight is null ? sum : sum * weight[i]);
    }

    // Past the ends of a neighbouring line lie other lines or an array's margin, which may hold NaN. The couplings
    // to them are zero, and mask them out.
    [MethodImpl(Inline)]
    private static Vector256<double> AddCoupled(float* couplings, double* values, Vector256<double> sum) =>
        MulAdd(Load(couplings), Vector256.AndNot(Load(values), Vector256.Equals(Load(couplings), default)), sum);

    [MethodImpl(Inline)]
    private static void Finish(Vector256<double> sum, nint i, nint length, double factor, double* start, float* weight, double* target)
    {
        sum = weight is null ? sum : sum * Load(weight + i);
        var result = start is null ? -sum : (factor * Load(start + i)) - sum;
        Store(result, target + i, length - i);
    }
}
