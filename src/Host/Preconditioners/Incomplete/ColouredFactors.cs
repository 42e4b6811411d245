using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Preconditioners.Rows;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Preconditioners.Incomplete;

/// <summary>
/// Incomplete factors in the order of a <see cref="Colouring"/>, made and applied a colour at a time. Couplings within a colour are
/// dropped as fill is. Those of a symmetric matrix are symmetric.
/// </summary>
internal sealed class ColouredFactors : ResidentFactors
{
    private readonly (int First, int Count)[] runs;

    public ColouredFactors(Workspace workspace, HostMatrix followed, SquareRows a, Colouring colouring, bool isSymmetric)
        : base(workspace, followed, a, colouring)
    {
        runs = [.. colouring.Runs];
        var factors = new FactorCells(Entries.Values, InversePivots.Cells);
        var eliminate = new EliminateRow(
            a.Cells, a.Mirrors.Cells, factors, colouring.Colours.Cells, colouring.Order.Cells, isSymmetric ? 1 : 0);
        followed.RunAndFollow(workspace, () =>
        {
            foreach (var (first, count) in runs)
            {
                workspace.Device.ForEach(count, eliminate with { FirstSlot = first });
            }
        });
    }

    public override Cost Cost => Costs.OfResidentFactors(Size, trips: 1, steps: (2 * runs.Length) - 1);

    public override IEnumerable<RowStep> Solve(Cells<double> b, Cells<double> x, bool isTransposed, Cells<double> total = default)
    {
        var (lower, upper) = isTransposed ? Mirrored : Own;
        RowStep Step(SlicedRows triangle, int run) =>
            Substitute(triangle, x, x) with { FirstSlot = runs[run].First, Count = runs[run].Count };

        // x ← D⁻¹(b − Lx), after which the last colour is done.
        for (int run = 0; run < runs.Length; run++)
        {
            yield return Step(lower, run) with { Source = b, Total = run == runs.Length - 1 ? total : default };
        }

        // x ← x − D⁻¹Ux
        for (int run = runs.Length - 2; run >= 0; run--)
        {
            yield return Step(upper, run) with { Addend = x, Total = total };
        }
    }
}
