using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Vocabulary;
using static System.FormattableString;

namespace GpuSelfDual.Preconditioners.Direct.Frontal;

/// <summary>Deals out memory for factors to several threads, within a budget. Delayed pivots may need more than was counted.</summary>
internal sealed unsafe class FactorStore
{
    private const long LargestBlock = 1 << 28;
    private const int Growths = 16;

    private readonly Workspace workspace;
    private readonly long budget, counted;
    private readonly object gate = new();
    private byte* next;
    private long room, taken;

    public FactorStore(Workspace workspace, FactorBudget budget, Supernode[] nodes, int triangles)
    {
        this.workspace = workspace;
        this.budget = budget.Bytes;
        long entries = triangles * nodes.Sum(node => node.Entries), lines = (long)triangles * nodes.Sum(node => node.Pivots);
        Width = budget.WidthFor(entries, nodes.Select(node => node.Pivots + node.Border).DefaultIfEmpty().Max());
        counted = FactorLine.Bytes(lines, entries, Width);
        Check(counted);
        if (!HostMemoryPool.MakeRoom(counted))
        {
            throw new SetupException(SolveStatus.PreconditionerFailed, MemoryLimit.Refusal(counted).Message);
        }
    }

    /// <summary>The bytes of an entry.</summary>
    public int Width { get; }

    public byte* Take(long bytes)
    {
        lock (gate)
        {
            Check(taken + bytes);
            if (bytes > room)
            {
                room = Math.Max(bytes, Math.Min(LargestBlock, Math.Max(counted - taken, counted / Growths)));
                next = (byte*)workspace.HostArray<double>((room / sizeof(double)) + 1).Pointer;
            }

            taken += bytes;
            room -= bytes;
            next += bytes;
            return next - bytes;
        }
    }

    private static string Mebibytes(double bytes) => Invariant($"{bytes / (1 << 20):0.###} MiB");

    private void Check(long bytes)
    {
        if (bytes > budget)
        {
            throw new SetupException(
                SolveStatus.PreconditionerFailed,
                $"The sparse factorization needs more than its budget of {Mebibytes(budget)}: at least {Mebibytes(bytes)}. "
                + "Raise the budget, or use multigrid, which needs no factors.");
        }
    }
}
