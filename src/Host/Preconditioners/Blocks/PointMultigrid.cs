using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Operators;
using GpuSelfDual.Preconditioners.Incomplete;
using GpuSelfDual.Preconditioners.Multigrid;
using GpuSelfDual.Preconditioners.Multigrid.Algebraic;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Preconditioners.Blocks;

/// <summary>
/// Smoothed aggregation of whole points, with block ILU as the smoother. All fields take the elliptic one's transfers, so every level
/// has points again, and the smoother solves their couplings, however far these come to outweigh diffusion.
/// </summary>
internal sealed record PointMultigrid : Recipe
{
    // So few points all touch each other, and their incomplete factors are complete.
    private const int FewestPoints = 8;

    // A level keeps each entry, and that of its factors.
    private const int BytesPerEntry = 2 * sizeof(float);

    /// <summary>
    /// For a symmetric definite matrix whose fields are the components of one vector. The smoother is then symmetric Gauss-Seidel on
    /// the blocks, which keeps the cycle definite, and the transfers come from all components together.
    /// </summary>
    public bool IsDefinite { get; init; }

    public override Preconditioner Kind => Preconditioner.Multigrid;

    protected override string Label => $"multigrid on points, with block {(IsDefinite ? "Gauss-Seidel" : "ILU(0)")}";

    public override Operator Build(Setup setup)
    {
        if (setup.Points is not { Elliptic: int slot } given)
        {
            return new MultigridCycle().Build(setup);
        }

        List<HierarchyLevel> levels = [];
        var slots = IsDefinite ? 0..given.Size : slot..(slot + 1);
        Operator Finest(BlockMatrix blocks, Points points) => Level(setup, blocks, WeightsOf(setup, points), slots, levels);
        var cycle = BlockIncompleteLu.OnBlocks(setup, given, Finest)!;
        setup.Report(levels);
        return cycle;
    }

    // Each row's natural size, or 0 if its unknown is fixed. The largest of each field is 1, which keeps coarse levels within floats.
    [MethodImpl(Simd.Hot)]
    private HostArray<double> WeightsOf(Setup setup, Points points)
    {
        var (a, natural, largest) = (setup.Matrix.Csr, NaturalRows.Of(setup), new double[points.Size]);
        for (int i = 0; i < natural.Length; i++)
        {
            natural[i] = a.ColumnsOf(i).Length > 1 ? natural[i] : 0;
            largest[points.SlotOf[i]] = Math.Max(largest[points.SlotOf[i]], Math.Abs(natural[i]));
        }

        var weights = setup.Workspace.HostArray<double>(natural.Length);
        for (int place = 0; place < natural.Length; place++)
        {
            int i = points.Unknowns[place];
            weights.Span[place] = natural[i] == 0 ? 0 : IsDefinite ? 1 : natural[i] / largest[points.SlotOf[i]];
        }

        return weights;
    }

    private Operator Level(Setup setup, BlockMatrix blocks, HostArray<double> weights, Range slots, List<HierarchyLevel> levels)
    {
        var (workspace, size, a) = (setup.Workspace, blocks.Size, blocks.ToOperator());
        levels.Add(new HierarchyLevel(weights.Length, (long)size.Entries, BytesPerEntry * (long)size.Entries));
        Operator ByEntries(Recipe recipe) => recipe.Build(setup.For(blocks.ToSparse()) with { Fields = null, Points = null });

        // A body that floats is singular, which the last level of a scalar hierarchy allows for.
        if (IsDefinite && weights.Length <= AlgebraicLevel.LargestDirect)
        {
            // Only the first report counts, and that hierarchy makes its own.
            setup.Report(levels);
            return ByEntries(new AlgebraicCycle());
        }

        var smoother = setup.Repeated(2, () => BlockIncompleteLu.TryInvert(setup, blocks, a, eliminates: !IsDefinite)
            ?? ByEntries(new IncompleteLu { MustBeDefinite = IsDefinite }));
        if (blocks.Count <= FewestPoints || PointTransfer.Of(workspace, blocks, weights, slots) is not { } transfer)
        {
            return smoother;
        }

        setup.Charge(Costs.OfPointTransfers(size, blocks.Side));
        var below = Level(setup, transfer.Coarse, transfer.CoarseWeights, slots, levels);
        return Cycle(workspace, a, smoother, transfer.Around(below), weights.Length);
    }

    private static Operator Cycle(Workspace workspace, Operator a, Operator smoother, Operator correction, int size)
    {
        var (r, z) = (workspace.Vector(size), workspace.Vector(size));
        Operator[] later = [correction, smoother];
        Action<DeviceVector, DeviceVector> Of(bool transposed) => (b, x) =>
        {
            smoother.Apply(b, x, transposed);
            foreach (var step in later)
            {
                a.Residual(b, x, r, transposed);
                step.Apply(r, z, transposed);
                x.Add(z);
            }
        };
        return Operator.From(Of(transposed: false), Of(transposed: true));
    }
}
