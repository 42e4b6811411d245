using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Recipes;

/// <summary>
/// Builds a preconditioner in breadth-first (Cuthill-McKee) order when the matrix's own order is scattered. That keeps
/// neighbours near each other in memory, and gives incomplete factors and coarsening a front to follow.
/// </summary>
internal sealed record Reordered(Recipe Inner) : Recipe
{
    public override Recipe Wrapped => Inner;

    protected override string Label => "reordered if scattered";

    public override Operator Build(Setup setup)
    {
        var (workspace, a) = (setup.Workspace, setup.Matrix.Csr);
        if (!IsScattered(a))
        {
            return Inner.Build(setup);
        }

        // The last row reached from anywhere lies at an edge of the graph, which is where a front should start.
        int n = a.RowCount;
        var transpose = a.Transpose(workspace.Workers);
        var order = BreadthFirst(workspace.Workers, a, transpose, BreadthFirst(workspace.Workers, a, transpose, 0)[^1]);
        var gather = new SparseMatrix(n, n, [.. Enumerable.Range(0, n + 1)], order, [.. Enumerable.Repeat(1.0, n)]);
        var scatter = gather.Transpose(workspace.Workers);
        var reordered = RowAssembler.Build(workspace.Workers, n, n, [MethodImpl(Simd.Hot)] (position, row) =>
        {
            for (int k = a.Starts[order[position]]; k < a.Starts[order[position] + 1]; k++)
            {
                row.Add(scatter.Columns[a.Columns[k]], a.Entries[k]);
            }
        });
        var (there, back) = (gather.Upload(workspace), scatter.Upload(workspace));
        return Operator.From(there.Multiply, back.Multiply)
            .Then(Inner.Build(setup.For(reordered)), workspace, n)
            .Then(Operator.From(back.Multiply, there.Multiply), workspace, n);
    }

    // In a random order, entries lie a third of the size from the diagonal on average.
    [MethodImpl(Simd.Hot)]
    private static bool IsScattered(SparseMatrix a)
    {
        double distance = 0;
        for (int i = 0; i < a.RowCount; i++)
        {
            foreach (int j in a.ColumnsOf(i))
            {
                distance += Math.Abs(j - i);
            }
        }

        return distance > 0.1 * a.RowCount * a.NonZeroCount;
    }

    [MethodImpl(Simd.Hot)]
    private static int[] BreadthFirst(WorkerTeam workers, SparseMatrix a, SparseMatrix transpose, int start)
    {
        var (order, isReached, count) = (new int[a.RowCount], new bool[a.RowCount], 0);
        for (int head = 0, unreached = 0; head < order.Length; head++)
        {
            workers.CheckpointAt(head);
            while (count == head)
            {
                Reach([head == 0 ? start : unreached++]);
            }

            Reach(a.ColumnsOf(order[head]));
            Reach(transpose.ColumnsOf(order[head]));
        }

        return order;

        [MethodImpl(Simd.Hot)]
        void Reach(ReadOnlySpan<int> rows)
        {
            foreach (int i in rows)
            {
                if (!isReached[i])
                {
                    (isReached[i], order[count++]) = (true, i);
                }
            }
        }
    }
}
