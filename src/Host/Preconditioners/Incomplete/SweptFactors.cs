using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Preconditioners.Rows;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Preconditioners.Incomplete;

/// <summary>
/// Incomplete factors in the rows' own order. They come from sweeps in which every entry works at once from the sweep before
/// (Chow and Patel, 2015), and are applied as <see cref="TriangleSweeps"/> describes.
/// </summary>
internal sealed class SweptFactors : ResidentFactors
{
    // An odd number ends in the factors' own arrays.
    private const int FactorSweeps = 5;

    private readonly Cells<double> y, spare;
    private readonly int sweeps;

    public SweptFactors(Workspace workspace, HostMatrix followed, SquareRows a)
        : base(workspace, followed, a, colouring: null)
    {
        followed.RunAndFollow(workspace, Factor);
        y = workspace.Vector(a.Size).Cells;
        spare = workspace.Vector(a.Size).Cells;
        Action<DeviceVector, DeviceVector> Sweep(SlicedRows triangle) =>
            (from, to) => workspace.Device.ForEach(a.Size, Substitute(triangle, from.Cells, to.Cells));
        Action<DeviceVector, DeviceVector>[] both = [Sweep(Own.Lower), Sweep(Own.Upper)];
        (sweeps, Amplifies) = workspace.Device.Alone(() => TriangleSweeps.Count(workspace, a.Size, both));
    }

    /// <summary>Whether even the most sweeps leave a larger error than they began with.</summary>
    public bool Amplifies { get; }

    public override Cost Cost => Costs.OfResidentFactors(Size, trips: sweeps, steps: (2 * sweeps) + 1);

    public override IEnumerable<RowStep> Solve(Cells<double> b, Cells<double> x, bool isTransposed, Cells<double> total = default)
    {
        var (lower, upper) = isTransposed ? Mirrored : Own;

        // y ← D⁻¹(b − Ly). Two vectors take turns, and the last turn is y's.
        var (now, next) = sweeps % 2 == 0 ? (y, spare) : (spare, y);
        yield return new RowStep(A.Size, b, now) { Source = b, Scales = InversePivots.Cells };
        for (int sweep = 0; sweep < sweeps; sweep++)
        {
            yield return Substitute(lower, now, next) with { Source = b };
            (now, next) = (next, now);
        }

        // x ← y − D⁻¹Ux
        for (int left = sweeps; left > 0; left--)
        {
            next = left % 2 == 1 ? x : spare;
            yield return Substitute(upper, now, next) with { Addend = y, Total = left == 1 ? total : default };
            now = next;
        }
    }

    private void Factor()
    {
        using var scratch = Workspace.Child();
        var (device, mirrors) = (Workspace.Device, A.Mirrors.Cells);
        var dropped = scratch.Vector(A.Pattern.Entries).Cells;
        var next = new FactorCells(Entries.Values, InversePivots.Cells);
        var other = new FactorCells(scratch.Vector(A.Pattern.Entries).Cells, scratch.Vector(A.Size).Cells);
        var known = other with { Entries = A.Values.Cells };
        device.ForEach(A.Size, new SweepPivot(A.Cells, mirrors, known, Dropped: default));
        for (int sweep = 0; sweep < FactorSweeps; sweep++)
        {
            device.ForEach(A.Pattern.Entries, new SweepEntry(A.Cells, mirrors, known, next.Entries, dropped));
            device.ForEach(A.Size, new SweepPivot(A.Cells, mirrors, next, dropped));
            (known, next, other) = (next, other, next);
        }
    }
}
