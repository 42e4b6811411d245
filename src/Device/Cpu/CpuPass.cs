using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Threading;
using static GpuSelfDual.Devices.Cpu.Simd;

namespace GpuSelfDual.Devices.Cpu;

/// <summary>
/// Runs a pass a block of rows at a time, so that each statement finds the last one's results in the first-level
/// cache. Partial sums belong to chunks of a fixed length, so their order does not depend on the thread count.
/// </summary>
internal sealed unsafe class CpuPass
{
    private const int BlockLength = 256;
    private const int ChunkLength = 4096;

    private readonly WorkerTeam workers;
    private readonly double[] scalars;
    private readonly Action<int> runChunk;
    private readonly List<Statement> statements = [];
    private double[] partialSums = [];
    private Pass pass = new();

    public CpuPass(WorkerTeam workers, double[] scalars) => (this.workers, this.scalars, runChunk) = (workers, scalars, RunChunk);

    public void Run(Pass next)
    {
        pass = next;
        statements.Clear();
        foreach (ref readonly var update in CollectionsMarshal.AsSpan(pass.Updates))
        {
            if (update.Condition == Term.NoSlot || scalars[update.Condition] != 0)
            {
                statements.Add(Resolve(update));
            }
        }

        int chunks = Chunks(pass.Length);
        if (partialSums.Length < chunks * CommandQueue.PendingDots)
        {
            Array.Resize(ref partialSums, chunks * CommandQueue.PendingDots);
        }

        workers.For(chunks, runChunk);
    }

    [MethodImpl(Hot)]
    public double Sum(int number, int length)
    {
        double sum = 0;
        for (int chunk = 0; chunk < Chunks(length); chunk++)
        {
            sum += partialSums[(chunk * CommandQueue.PendingDots) + number];
        }

        return sum;
    }

    private static int Chunks(int length) => ((length - 1) / ChunkLength) + 1;

    private Statement Resolve(in Update update)
    {
        var statement = new Statement { Target = update.Target.Data(), Terms = update.IsProduct ? Statement.Product : update.Value.Count };
        for (int k = 0; k < update.Value.Count; k++)
        {
            var term = update.Value[k];
            statement.Sources[k] = (long)term.Vector.Data();
            statement.Factors[k] = term.Slot == Term.NoSlot ? term.Factor : term.Factor * scalars[term.Slot];
        }

        return statement;
    }

    [MethodImpl(Hot)]
    private void RunChunk(int chunk)
    {
        var product = pass.Product;
        var dots = CollectionsMarshal.AsSpan(pass.Dots);
        Span<double> sums = stackalloc double[CommandQueue.PendingDots];
        nint chunkEnd = Math.Min(pass.Length, (chunk + (nint)1) * ChunkLength);
        for (nint first = (nint)chunk * ChunkLength; first < chunkEnd; first += BlockLength)
        {
            nint end = Math.Min(chunkEnd, first + BlockLength);
            if (product is var (matrix, x, y))
            {
                Multiply(matrix, x.Data(), y.Data(), first, end);
            }

            foreach (ref var statement in CollectionsMarshal.AsSpan(statements))
            {
                statement.Run(first, end);
            }

            for (int d = 0; d < dots.Length; d++)
            {
                sums[d] += CpuVectors.Dot(dots[d].Left.Data(), dots[d].Right.Data(), first, end);
            }
        }

        for (int d = 0; d < dots.Length; d++)
        {
            partialSums[(chunk * CommandQueue.PendingDots) + dots[d].Number] = sums[d];
        }
    }

    [MethodImpl(Inline)]
    private void Multiply(DeviceMatrix matrix, double* x, double* y, nint first, nint end)
    {
        switch (matrix)
        {
            case SlicedMatrix sliced when sliced.Rows == pass.Length:
                sliced.Multiply(x, y, first, end);
                break;
            case SlicedMatrix sliced:
                sliced.MultiplyBundle(x, y, first / Bundle.Width, end / Bundle.Width);
                break;
            default:
                CpuProducts.Multiply((DiagonalMatrix)matrix, pass.Length, x, y, first, end);
                break;
        }
    }

    /// <summary>An update with its addresses and coefficients looked up.</summary>
    private struct Statement
    {
        public const int Product = -1;

        public double* Target;
        public int Terms;
        public fixed long Sources[3];
        public fixed double Factors[3];

        [MethodImpl(Inline)]
        public void Run(nint first, nint end)
        {
            double* x = (double*)Sources[0], y = (double*)Sources[1], z = (double*)Sources[2];
            switch (Terms)
            {
                case Product:
                    CpuVectors.Multiply(Target, x, y, first, end);
                    break;
                case 0:
                    new Span<double>(Target + first, (int)(end - first)).Clear();
                    break;
                case 1:
                    CpuVectors.Combine(Target, Factors[0], x, first, end);
                    break;
                case 2:
                    CpuVectors.Combine(Target, Factors[0], x, Factors[1], y, first, end);
                    break;
                default:
                    CpuVectors.Combine(Target, Factors[0], x, Factors[1], y, Factors[2], z, first, end);
                    break;
            }
        }
    }
}
