using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static GpuSelfDual.Devices.Simd;

namespace GpuSelfDual.Devices;

/// <summary>The line relaxation and the transfers of structured multigrid.</summary>
internal sealed unsafe class CpuGrid
{
    private const int ChunkLength = 4096;

    private readonly WorkerTeam workers;
    private readonly Action<int> runChunk;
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

    private void Run(Operation next, int lineCount, GridLevel level, DeviceVector solution, DeviceVector second)
    {
        (operation, count, shape, scale) = (next, lineCount, level.Shape, level.Scale);
        coefficients = level.Coefficients.Data();
        inversePivots = level.InversePivots.Data();
        x = solution.Data();
        other = second.Data();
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
        SubtractNeighbours(line, lines.Reads & shape.Inside(y, z), scale, other + first, null, x + first);
        float* west = coefficients + shape.Row(line, Stencil.West);
        CpuLine.Solve(west, west + shape.Pitch, inversePivots + first, x + first, x + first, shape.Nx);
    }

    [MethodImpl(Hot)]
    private void RestrictLine(int coarseLine)
    {
        int along = (2 * coarsening.Along(coarseLine, coarsening.CoarseLength)) + 1, across = coarsening.Across(coarseLine, coarsening.CoarseLength);
        double* target = other + (coarseLine * shape.Nx);
        SubtractNeighbours(coarsening.FineLine(along, across), coarsening.Unsettled(along, across), 0, null, null, target);
        for (int side = 0; side < 2; side++)
        {
            int dropped = along + 1 - (2 * side);
            if (dropped < coarsening.Length && !coarsening.IsLast(dropped, across))
            {
                float* weight = weights + coarsening.WeightRow(dropped, across, side);
                SubtractNeighbours(coarsening.FineLine(dropped, across), coarsening.Unsettled(dropped, across), 1, target, weight, target);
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
                int kept = (along >> 1) - 1 + side;
                if (kept >= 0 && kept < coarsening.CoarseLength)
                {
                    double* source = other + (coarsening.CoarseLine(kept, across) * shape.Nx);
                    CpuVectors.AddProduct(target, weights + coarsening.WeightRow(along, across, side), source, 0, shape.Nx);
                }
            }
        }
    }

    /// <summary>target = factor·start − weight ∘ (the line's couplings at the points)·x. No start is 0, and no weight 1.</summary>
    [MethodImpl(Hot)]
    [SkipLocalsInit]
    private void SubtractNeighbours(int line, int points, double factor, double* start, float* weight, double* target)
    {
        float** rows = stackalloc float*[Stencil.Size];
        double** neighbours = stackalloc double*[Stencil.Size];
        int* shifts = stackalloc int[Stencil.Size];
        nint terms = 0, length = shape.Nx;
        for (int rest = points; rest != 0; rest &= rest - 1, terms++)
        {
            int point = Stencil.First(rest);
            rows[terms] = coefficients + shape.Row(line, point);
            neighbours[terms] = x + (line * length) + shape.Offset(point);
            shifts[terms] = Stencil.Dx(point);
        }

        // Past the ends of a neighbouring line lie other lines, which may be unwritten, so the ends go one by one.
        nint first = (points & Stencil.Westward) != 0 ? 1 : 0, end = (points & Stencil.Eastward) != 0 ? length - 1 : length, i = first;
        for (; i + (2 * Width) <= end; i += 2 * Width)
        {
            Vector256<double> low = default, high = default;
            for (nint k = 0; k < terms; k++)
            {
                low = MulAdd(Load(rows[k] + i), Load(neighbours[k] + i), low);
                high = MulAdd(Load(rows[k] + i + Width), Load(neighbours[k] + i + Width), high);
            }

            if (weight is not null)
            {
                (low, high) = (low * Load(weight + i), high * Load(weight + i + Width));
            }

            (start is null ? -low : (factor * Load(start + i)) - low).Store(target + i);
            (start is null ? -high : (factor * Load(start + i + Width)) - high).Store(target + i + Width);
        }

        for (nint step = i; step < length + first; step++)
        {
            nint at = step < length ? step : 0;
            double sum = 0;
            for (nint k = 0; k < terms; k++)
            {
                if ((nuint)(at + shifts[k]) < (nuint)length)
                {
                    sum += rows[k][at] * neighbours[k][at];
                }
            }

            target[at] = (start is null ? 0 : factor * start[at]) - (weight is null ? sum : weight[at] * sum);
        }
    }
}
