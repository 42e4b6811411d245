using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Recipes;

/// <summary>
/// Many codes keep Dirichlet nodes as rows with only a diagonal entry, often 1 beside neighbours of order 1/h². Those
/// unknowns are solved first and moved to the right-hand side, so that coarsening and upwinding never mix them in.
/// </summary>
internal sealed record WithoutFixedUnknowns(Recipe Inner) : Recipe
{
    public override Recipe Wrapped => Inner;

    protected override string Label => "fixed unknowns removed";

    [MethodImpl(Simd.Hot)]
    public static bool Exist(SparseMatrix a)
    {
        for (int i = 0; i < a.RowCount; i++)
        {
            if (IsFixed(a, i))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>With C the couplings to the fixed unknowns and D their diagonal, A⁻¹ = (A − C)⁻¹(I − CD⁻¹).</summary>
    public override Operator Build(Setup setup)
    {
        var (workspace, a) = (setup.Workspace, setup.Matrix.Csr);
        SparseMatrix Part(bool wantsCouplings) =>
            RowAssembler.Build(workspace.Workers, a.RowCount, a.RowCount, [MethodImpl(Simd.Hot)] (i, row) =>
        {
            for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
            {
                int j = a.Columns[k];
                if ((j != i && IsFixed(a, j)) == wantsCouplings)
                {
                    row.Add(j, wantsCouplings ? a.Entries[k] / a.Entries[a.Starts[j]] : a.Entries[k]);
                }
            }
        });

        var couplings = Part(wantsCouplings: true);
        if (couplings.NonZeroCount == 0)
        {
            return Inner.Build(setup);
        }

        var moved = couplings.ToOperator(workspace);
        var subtract = Operator.From(
            (x, y) => moved.Residual(x, x, y),
            (x, y) =>
            {
                moved.ApplyTranspose(x, y);
                y.Set(x - y);
            });
        return subtract.Then(Inner.Build(setup.For(Part(wantsCouplings: false))), workspace, a.RowCount);
    }

    [MethodImpl(Simd.Inline)]
    private static bool IsFixed(SparseMatrix a, int i) => a.Starts[i + 1] - a.Starts[i] == 1 && a.Columns[a.Starts[i]] == i;
}
