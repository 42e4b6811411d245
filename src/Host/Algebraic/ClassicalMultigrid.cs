using GpuSelfDual.Operators;
using GpuSelfDual.Recipes;

namespace GpuSelfDual.Algebraic;

internal sealed record ClassicalMultigrid : Recipe
{
    protected override string Label => "algebraic multigrid";

    public override Operator Build(Setup setup) => AlgebraicMultigrid.Create(setup.Workspace, setup.Matrix.Csr);
}
