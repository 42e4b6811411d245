using System.Numerics;
using System.Runtime.CompilerServices;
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

    // For each stencil point, where its couplings lie within a line's, and its line within x unless a side is periodic.
    private readonly int[] rowOffsets = new int[Stencil.Size], neighbourOffsets = new int[Stencil.Size];
    private Operation operation;
    private GridShape shape;
    private Coarsening coarsening;
    private LineSet lines;
    private int count;
    private int linesPerChunk;
    private nint lineCouplings;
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
            (rowOffsets[point], neighbourOffsets[point]) = (shape.Row(0, point), shape.Offset(point) - Stencil.Dx(point));
        }

        lineCouplings = shape.Row(1, 0);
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
                    RelaxLine(index);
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
    private void RelaxLine(int index)
    {
        int y = lines.LineY(index), z = lines.LineZ(index), points = lines.Reads & shape.Inside(y, z);
        nint line = shape.Line(y, z), first = line * shape.Nx;

        // Colours skip lines, which defeats the hardware's prefetcher.
        int ahead = lines.StepY + (shape.Ny * lines.StepZ);
        SubtractNeighbours(y, z, points, ahead, new LineUpdate(other + first, scale, null, x + first, shape.Nx));

        float* west = coefficients + (line * lineCouplings) + rowOffsets[Stencil.West];
        nint next = first + (ahead * shape.Nx);
        var nextLine = new NextLine(west + (ahead * lineCouplings), inversePivots + next, other + next, x + next);
        CpuLine.Solve(west, west + shape.Pitch, inversePivots + first, x + first, x + first, shape.Nx, nextLine);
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
    private void SubtractUnsettled(int along, int across, double* start, float* weight, double* target)
    {
        int ahead = coarsening.AlongY != 0 ? 2 : 1;
        var line = new LineUpdate(start, 1, weight, target, shape.Nx);
        SubtractNeighbours(coarsening.Y(along, across), coarsening.Z(along, across), coarsening.Unsettled(along, across), ahead, line);
    }

    // It takes one neighbouring line at a time, so that the couplings are read in the order in which they are stored.
    [MethodImpl(Hot)]
    private void SubtractNeighbours(int y, int z, int points, int linesAhead, LineUpdate update)
    {
        nint line = shape.Line(y, z), length = shape.Nx;
        float* own = coefficients + (line * lineCouplings);
        var ahead = (linesAhead * lineCouplings, linesAhead * length);
        update.Begin();
        for (int rest = points; rest != 0;)
        {
            int point = BitOperations.TrailingZeroCount(rest), west = point / 3 * 3, three = (rest >> west) & 7;
            double* neighbour = shape.Wraps == 0 ? x + (line * length) + neighbourOffsets[point] : x + (shape.LineAt(y, z, point) * length);
            update.Subtract(own + rowOffsets[point], shape.Pitch, three, neighbour, ahead);
            rest &= ~(7 << west);
        }

        update.End();
    }

    /// <summary>What the next line needs beside the couplings to its neighbours. West and east are one stretch of memory.</summary>
    private readonly struct NextLine(float* west, double* pivots, double* b, double* x) : ILookAhead
    {
        [MethodImpl(Inline)]
        public void FetchForward(nint i)
        {
            Prefetch(west + (2 * i));
            Prefetch(pivots + i);
            Prefetch(b + i);
        }

        [MethodImpl(Inline)]
        public void FetchBackward(nint i) => Prefetch(x + i);
    }
}
