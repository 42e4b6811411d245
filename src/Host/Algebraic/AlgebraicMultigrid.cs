using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Recipes;

namespace GpuSelfDual.Algebraic;

/// <summary>Smoothed aggregation with incomplete factors as the smoother, for matrices with no grid.</summary>
internal sealed record AlgebraicMultigrid : Recipe
{
    /// <summary>If not, there is only the smoother of the finest level.</summary>
    public bool MayCoarsen { get; init; } = true;

    /// <summary>Makes the CPU smooth as a GPU must, so that the two can be compared.</summary>
    public bool SmoothsBySweeps { get; init; }

    public override Preconditioner Kind => MayCoarsen ? Preconditioner.Multigrid : Preconditioner.Ilu;

    protected override string Label => MayCoarsen ? "algebraic multigrid" : "compensated ILU(0)";

    public override Operator Build(Setup setup)
    {
        var (workspace, a) = (setup.Workspace, setup.Matrix.Csr);
        double scale = a.UnitScale(workspace.Workers);
        var finest = AlgebraicLevel.Build(workspace, LevelMatrix.Of(workspace, a, scale), setup.Fields, MayCoarsen);
        setup.Report(finest.Levels.Select(level => level.Summary));
        setup.Charge(MayCoarsen ? SetupCosts.AlgebraicHierarchy : SetupCosts.IncompleteFactors);

        Action<DeviceVector, DeviceVector> Cycle(bool isTransposed) => new VCycle(workspace, isTransposed, SmoothsBySweeps).From(finest);
        var cycle = Operator.WithLazyTranspose(Cycle(isTransposed: false), () => Cycle(isTransposed: true));
        return cycle.ForBundles(!SmoothsBySweeps).Times(scale);
    }
}
