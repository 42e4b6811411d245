using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Preconditioners;
using GpuSelfDual.Recipes;
using GpuSelfDual.Vocabulary;
using static System.FormattableString;

namespace GpuSelfDual.Saddle;

/// <summary>
/// For a saddle point [F, G; D, C]: the inverse of [F, G; 0, −S], with a multigrid cycle for F and <see cref="SchurInverse"/>.
/// </summary>
internal sealed record BlockPreconditioner : Recipe
{
    public override Preconditioner Kind => Preconditioner.Saddle;

    protected override string Label => "saddle point blocks";

    public override Operator Build(Setup setup)
    {
        var (workspace, a) = (setup.Workspace, setup.Matrix.Csr);
        var split = setup.Constraints ?? throw Unfit("No zero or tiny diagonal block was found. Say which unknowns are the constraints.");
        if (Array.FindIndex(split.Free, i => a[i, i] == 0) is >= 0 and int hollow)
        {
            throw Unfit(Invariant($"Row {split.Free[hollow] + 1} (1-based) has no diagonal entry, but is not among the constraints."));
        }

        var blocks = new SaddleBlocks(workspace.Workers, a, split);
        var fields = FieldLayout.Detect(blocks.F)?.Labels(split.Free.Length);
        var inverseOfF = new MultigridCycle().Build(setup.For(blocks.F) with { Fields = fields });
        var (inverseOfS, gradient) = (SchurInverse.Build(setup, blocks), blocks.G.ToOperator(workspace));

        // p = −S⁻¹r for the constraints' rows, and then u = F⁻¹(r − Gp) for the others'.
        Operator Pick(int[] unknowns, Func<int, double> factor) => new SparseMatrix(
            unknowns.Length, a.RowCount, [.. Enumerable.Range(0, unknowns.Length + 1)], unknowns,
            [.. unknowns.Select(factor)]).ToOperator(workspace);
        var (freeRows, boundRows) = (Pick(split.Free, i => blocks.RowScales[i]), Pick(split.Bound, i => -blocks.RowScales[i]));
        var (freeUnknowns, boundUnknowns) = (Pick(split.Free, _ => 1), Pick(split.Bound, _ => 1));
        var (u, forU) = (workspace.Vector(split.Free.Length), workspace.Vector(split.Free.Length));
        var (p, forP) = (workspace.Vector(split.Bound.Length), workspace.Vector(split.Bound.Length));
        var spare = workspace.Vector(a.RowCount);
        void Join(Operator ofFree, Operator ofBound, DeviceVector x)
        {
            ofFree.ApplyTranspose(u, x);
            ofBound.ApplyTranspose(p, spare);
            x.Add(spare);
        }

        return Operator.From(
            (r, x) =>
            {
                boundRows.Apply(r, forP);
                inverseOfS.Apply(forP, p);
                freeRows.Apply(r, forU);
                gradient.Apply(p, u);
                forU.Subtract(u);
                inverseOfF.Apply(forU, u);
                Join(freeUnknowns, boundUnknowns, x);
            },
            (r, x) =>
            {
                freeUnknowns.Apply(r, forU);
                inverseOfF.ApplyTranspose(forU, u);
                boundUnknowns.Apply(r, forP);
                gradient.ApplyTranspose(u, p);
                forP.Subtract(p);
                inverseOfS.ApplyTranspose(forP, p);
                Join(freeRows, boundRows, x);
            });
    }

    private static SetupException Unfit(string cause) =>
        new(SolveStatus.PreconditionerFailed, $"The block preconditioner needs a saddle point. {cause}");
}
