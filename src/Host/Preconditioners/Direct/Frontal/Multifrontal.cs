using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Matrices;
using GpuSelfDual.Vocabulary;

namespace GpuSelfDual.Preconditioners.Direct.Frontal;

/// <summary>
/// The numeric factorization. Each front sums its entries of A and what its children left, eliminates what it can, and leaves
/// the rest to its parent. Threads take whole branches, and then share the dense work of the trunk.
/// </summary>
internal sealed unsafe class Multifrontal
{
    private readonly Workspace workspace;
    private readonly SparseMatrix a, transpose;
    private readonly Pivoting pivoting;
    private readonly AssemblyTree tree;
    private readonly FactorStore store;
    private readonly FrontFactors[] factors;
    private readonly Remainder?[] remainders;

    private Multifrontal(Workspace workspace, SparseMatrix a, Pivoting pivoting, FactorBudget budget, AnalysisCache analyses)
    {
        this.workspace = workspace;
        this.a = a;
        this.pivoting = pivoting;
        transpose = a.Transpose(workspace.Workers);
        tree = analyses.For(workspace.Workers, AssemblyTree.GraphOf(workspace.Workers, a, transpose));
        store = new FactorStore(workspace, budget, tree.Nodes, triangles: pivoting == Pivoting.General ? 2 : 1);
        factors = new FrontFactors[tree.Nodes.Length];
        remainders = new Remainder?[tree.Nodes.Length];
    }

    /// <summary>The factors, in the workspace's memory. If a column has no pivot, symmetric ones are null and general ones throw.</summary>
    public static SparseFactors? Factor(Workspace workspace, SparseMatrix a, Pivoting pivoting, FactorBudget budget, AnalysisCache analyses)
    {
        var own = workspace.Child();
        SparseFactors? factors = null;
        try
        {
            return factors = new Multifrontal(own, a, pivoting, budget, analyses).Run();
        }
        finally
        {
            if (factors is null)
            {
                own.Dispose();
            }
        }
    }

    private SparseFactors? Run()
    {
        try
        {
            int[] nodes = [.. Enumerable.Range(0, tree.Nodes.Length)];
            workspace.Workers.For(tree.Branches.Count, branch => Factor(nodes.AsSpan(tree.Branches[branch]), workers: null));
            Factor(CollectionsMarshal.AsSpan(tree.Trunk), workspace.Workers);
            if (factors.Sum(front => front.Pivots) == a.RowCount)
            {
                return new SparseFactors(workspace, tree.Order, factors, store.Width);
            }

            var pivoted = factors.SelectMany(front => front.Columns.Take(front.Pivots));
            int[] left = [.. Enumerable.Range(0, a.RowCount).Except(pivoted).Select(place => tree.Order[place])];
            return pivoting == Pivoting.General ? throw SetupException.NoPivot(left) : null;
        }
        finally
        {
            Array.ForEach(remainders, remainder => remainder?.Values.Dispose());
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Factor(ReadOnlySpan<int> nodes, WorkerTeam? workers)
    {
        using var front = new Front(pivoting);
        using var places = new HostArray<int>(a.RowCount);
        foreach (int node in nodes)
        {
            workspace.Workers.Checkpoint();
            int complete = Begin(front, node, places.Pointer);
            AddEntries(front, tree.Nodes[node], places.Pointer);
            for (int child = tree.Child(node, node), delayed = 0; child >= 0; child = tree.Child(node, child))
            {
                remainders[child]!.AddTo(front, delayed, places.Pointer);
                remainders[child]!.Values.Dispose();
                delayed += remainders[child]!.Delayed;
                remainders[child] = null;
            }

            int pivots = front.Eliminate(workers, complete);
            factors[node] = new FrontFactors(front, pivots, store);
            remainders[node] = new Remainder(front, pivots, complete - pivots);
        }
    }

    // A front lists what its children put off, then its own columns, then its border in order. Returns how many precede the border.
    [MethodImpl(Simd.Hot)]
    private int Begin(Front front, int node, int* places)
    {
        var own = tree.Nodes[node];
        int delayed = 0;
        for (int child = tree.Child(node, node); child >= 0; child = tree.Child(node, child))
        {
            delayed += remainders[child]!.Delayed;
        }

        int complete = delayed + own.Pivots, count = complete;
        var rows = new int[complete + own.Border];

        // The places are not cleared between fronts, so one counts only if the list bears it out.
        void Touch(int label)
        {
            if (label >= own.End && !(places[label] >= complete && places[label] < count && rows[places[label]] == label))
            {
                rows[places[label] = count++] = label;
            }
        }

        for (int child = tree.Child(node, node); child >= 0; child = tree.Child(node, child))
        {
            foreach (int label in remainders[child]!.Border)
            {
                Touch(label);
            }
        }

        for (int k = own.First; k < own.End; k++)
        {
            rows[delayed + k - own.First] = k;
            foreach (int other in tree.Graph.ColumnsOf(tree.Order[k]))
            {
                Touch(tree.Places[other]);
            }
        }

        rows.AsSpan(complete).Sort();
        for (int i = delayed; i < rows.Length; i++)
        {
            places[rows[i]] = i;
        }

        front.Begin(rows, front.IsSymmetric ? rows : [.. rows], complete);
        return complete;
    }

    [MethodImpl(Simd.Hot)]
    private void AddEntries(Front front, Supernode node, int* places)
    {
        for (int k = node.First; k < node.End; k++)
        {
            int unknown = tree.Order[k];
            for (int entry = transpose.Starts[unknown]; entry < transpose.Starts[unknown + 1]; entry++)
            {
                if (tree.Places[transpose.Columns[entry]] is var i && i >= k)
                {
                    front.Column(places[k])[places[i]] = transpose.Entries[entry];
                }
            }

            for (int entry = a.Starts[unknown]; !front.IsSymmetric && entry < a.Starts[unknown + 1]; entry++)
            {
                if (tree.Places[a.Columns[entry]] is var j && j > k)
                {
                    front.Column(places[j])[places[k]] = a.Entries[entry];
                }
            }
        }
    }
}
