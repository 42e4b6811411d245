using GpuSelfDual.Algebraic;
using GpuSelfDual.Operators;
using GpuSelfDual.Recipes;
using GpuSelfDual.Structured;

namespace GpuSelfDual.Preconditioners;

/// <summary>One multigrid cycle: structured where the matrix is a grid's, otherwise algebraic.</summary>
internal sealed record MultigridCycle : Recipe
{
    public override Preconditioner Kind => Preconditioner.Multigrid;

    protected override string Label => "multigrid";

    public override Operator Build(Setup setup) => setup.Matrix.Grid is not null
        ? GridMultigrid.Create(setup.Workspace, setup.Matrix)
        : new Reordered(new ClassicalMultigrid()).Build(setup);
}
