using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Preconditioners.Incomplete;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Preconditioners.Blocks;

/// <summary>
/// ILU(0) of a whole saddle point, for the CPU. Each constraint is eliminated after the unknowns that it constrains, and keeps its
/// fill with other constraints, which gives it a pivot. They cost far less than the blocks, but their iterations grow with the mesh.
/// </summary>
internal sealed record SaddleFactors : Recipe
{
    // It holds a place in the pattern, and is zero in single precision.
    private const double Placeholder = 1e-100;

    public override Preconditioner Kind => Preconditioner.Ilu;

    protected override string Label => "ILU(0), each constraint after its unknowns";

    public override Operator Build(Setup setup)
    {
        var (workspace, a, split) = (setup.Workspace, setup.Matrix.Csr, setup.Constraints!);
        var order = new SaddleOrder(a, split, setup.Matrix.BetterOrder ?? [.. Enumerable.Range(0, a.RowCount)]);
        double scale = setup.Matrix.UnitScale;
        var padded = Renumbered(workspace.Workers, a, scale, split, order.Sources);
        var elimination = EliminationOrder.Of(workspace, padded, order.Bounds);
        var factors = padded.WithRows(rows => IncompleteFactors.Plain(workspace, rows, 1, elimination));
        setup.Charge(Costs.OfSaddleFactors(setup.MatrixSize with { Entries = padded.NonZeroCount }));
        return new Permutation(order.Sources).Around(workspace, IncompleteLu.InverseOf(workspace, factors, scale));
    }

    // With a place wherever two constraints share an unknown.
    private static SparseMatrix Renumbered(WorkerTeam workers, SparseMatrix a, double scale, Constraints split, int[] sources)
    {
        int[] places = MatrixAlgebra.PlacesIn(sources);
        return RowAssembler.Build(workers, a.RowCount, a.RowCount, [MethodImpl(Simd.Hot)] (place, row) =>
        {
            int i = sources[place];
            for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
            {
                row.Add(places[a.Columns[k]], scale * a.Entries[k]);
                foreach (int j in split[i] && !split[a.Columns[k]] ? a.ColumnsOf(a.Columns[k]) : default)
                {
                    if (split[j])
                    {
                        row.Add(places[j], Placeholder);
                    }
                }
            }
        });
    }
}
