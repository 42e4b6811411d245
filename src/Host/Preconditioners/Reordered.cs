using GpuSelfDual.Operators;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Preconditioners;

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
        if (setup.Matrix.BetterOrder is not { } sources)
        {
            return Inner.Build(setup);
        }

        var (workspace, a) = (setup.Workspace, setup.Matrix.Csr);
        var order = new Permutation(sources);
        setup.Charge(Costs.OfReordering(setup.MatrixSize));
        var fields = setup.Fields is { } own ? Array.ConvertAll(order.Sources, i => own[i]) : null;
        var renumbered = new HostMatrix(workspace, order.Apply(workspace, a))
            .DerivedFrom(setup.Matrix, view => view.Renumbered(workspace.Upload<int>(order.Sources).Cells));
        var nearNull = setup.NearNull?.Renumbered(order.Sources);
        return order.Around(workspace, Inner.Build(setup.For(renumbered) with { Fields = fields, NearNull = nearNull }));
    }
}
