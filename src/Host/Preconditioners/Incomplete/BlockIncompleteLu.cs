using GpuSelfDual.Operators;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Preconditioners.Incomplete;

/// <summary>
/// ILU(0) on the dense blocks between points. It pivots within each point, so it needs no equation to belong to any one of its
/// unknowns, and no units change it. Where it is unstable, or there are no points, <see cref="IncompleteLu"/> takes its place.
/// </summary>
internal sealed record BlockIncompleteLu : Recipe
{
    // Coupled fields leave M⁻¹A a few eigenvalues well above 1, which do no harm. Unstable substitutions amplify by many decades.
    private const double LargestGrowth = 100;

    public override Preconditioner Kind => Preconditioner.Ilu;

    protected override string Label => "block ILU(0)";

    /// <summary>Builds on the matrix as blocks, with the points in the order that it gives them. Null if what it builds is.</summary>
    public static Operator? OnBlocks(Setup setup, Points points, Func<BlockMatrix, Points, Operator?> build)
    {
        var (workspace, a, scale) = (setup.Workspace, setup.Matrix.Csr, setup.Matrix.UnitScale);
        var graph = points.Graph(workspace.Workers, a);
        if (BreadthFirstOrder.IsScattered(graph))
        {
            var fronts = new Permutation(BreadthFirstOrder.Of(workspace.Workers, graph));
            points = points.Renumbered(fronts.Sources);
            graph = fronts.Apply(workspace, graph);
        }

        var inverse = build(BlockMatrix.Of(workspace, a, scale, points, graph), points)?.Times(scale);
        return inverse is null || points.IsInOrder ? inverse : new Permutation(points.Unknowns).Around(workspace, inverse);
    }

    /// <summary>The inverse of the factors of some blocks, given their product. Null if they are singular or unstable.</summary>
    public static Operator? TryInvert(Setup setup, BlockMatrix blocks, Operator a, bool eliminates)
    {
        var attempt = setup.Workspace.Child();
        var factors = new BlockFactors(attempt, blocks, eliminates);
        var inverse = factors.HasSingularPivot ? null : BlockInverse.Of(attempt, factors);
        if (inverse is null || (eliminates && !(Growth(setup, blocks.Count * blocks.Side, a, inverse) <= LargestGrowth)))
        {
            attempt.Dispose();
            return null;
        }

        setup.Charge(Costs.OfBlockFactors(blocks.Size, blocks.Side));
        return inverse;
    }

    public override Operator Build(Setup setup)
    {
        var own = setup with { Workspace = setup.Workspace.Child() };
        if (setup.Points is { } points
            && OnBlocks(own, points, (blocks, _) => TryInvert(own, blocks, blocks.ToOperator(), eliminates: true)) is { } inverse)
        {
            return inverse;
        }

        own.Workspace.Dispose();
        return new Reordered(new IncompleteLu()).Build(setup);
    }

    // A random vector knows nothing of the fields' units. The first product with M⁻¹A gives it them, and the second is measured.
    private static double Growth(Setup setup, int size, Operator a, Operator inverse)
    {
        using var scratch = setup.Workspace.Child();
        var (v, product, z) = (scratch.RandomVector(size), scratch.Vector(size), scratch.Vector(size));
        var scalars = scratch.Scalars();
        a.Apply(v, product);
        inverse.Apply(product, z);
        a.Apply(z, product);
        inverse.Apply(product, v);
        return (scalars.Norm(v) / scalars.Norm(z)).Read();
    }
}
