using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Threading;
using static GpuSelfDual.Devices.Cpu.Simd;

namespace GpuSelfDual.Devices.Cpu;

/// <summary>Batched tridiagonal solves: line by line where lines are contiguous, otherwise many lines side by side.</summary>
internal sealed unsafe class CpuTridiagonal
{
    private const int ChunkLength = 4096;
    private const int StripWidth = 256;

    private readonly WorkerTeam workers;
    private readonly Action<int> solveChunk;
    private TridiagonalLines? lines;
    private double* b;
    private double* x;
    private int blocks;
    private int blocksPerChunk;
    private int strips;

    public CpuTridiagonal(WorkerTeam workers) => (this.workers, solveChunk) = (workers, SolveChunk);

    public void Solve(TridiagonalLines factors, DeviceVector rightHandSide, DeviceVector solution)
    {
        lines = factors;
        b = rightHandSide.Data();
        x = solution.Data();
        blocks = solution.Length / factors.BlockLength;
        blocksPerChunk = Math.Max(1, ChunkLength / factors.BlockLength);
        strips = ((factors.Stride - 1) / StripWidth) + 1;
        workers.For((((blocks - 1) / blocksPerChunk) + 1) * strips, solveChunk);
    }

    [MethodImpl(Hot)]
    private void SolveChunk(int chunk)
    {
        double* lower = lines!.Lower.Data(), upper = lines.Upper.Data(), d = lines.InversePivots.Data();
        int firstBlock = chunk / strips * blocksPerChunk;
        nint first = (nint)firstBlock * lines.BlockLength, stride = lines.Stride;
        nint end = (nint)Math.Min(blocks, firstBlock + blocksPerChunk) * lines.BlockLength;
        if (stride == 1)
        {
            CpuLine.Solve(lower + first, upper + first, d + first, b + first, x + first, end - first);
            return;
        }

        nint column = chunk % strips * StripWidth, width = Math.Min(StripWidth, stride - column), row = first + column;
        CpuVectors.Multiply(x, d, b, row, Math.Min(end, row + width));
        for (row += stride; row < end; row += stride)
        {
            nint rowEnd = Math.Min(end, row + width);
            CpuVectors.Multiply(x, d, b, row, rowEnd);
            Eliminate(x, d, lower, x - stride, row, rowEnd);
        }

        for (row -= 2 * stride; row >= first; row -= stride)
        {
            Eliminate(x, d, upper, x + stride, row, Math.Min(end - stride, row + width));
        }
    }

    [MethodImpl(Hot)]
    private static void Eliminate(double* x, double* d, double* coupling, double* neighbours, nint first, nint end)
    {
        nint i = first;
        for (; i + Width <= end; i += Width)
        {
            (Load(x + i) - (Load(d + i) * Load(coupling + i) * Load(neighbours + i))).Store(x + i);
        }

        for (; i < end; i++)
        {
            x[i] -= d[i] * coupling[i] * neighbours[i];
        }
    }
}
