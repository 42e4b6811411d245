using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Structured;

/// <summary>
/// One V-cycle for a 2D or 3D grid of any side lengths. Whole x-lines are relaxed at once, and only y and z are
/// coarsened, down to a single line. Lines thus stay contiguous on every level, for SIMD lanes and warps alike.
/// The colours run in reverse on the way up, so the cycle of a symmetric definite matrix is symmetric definite.
/// </summary>
internal sealed class GridMultigrid
{
    private readonly ComputeDevice device;
    private readonly List<Level> levels = [];
    private readonly List<GridInterpolation> interpolations = [];
    private readonly GridLevel lastLine;

    private GridMultigrid(Workspace workspace, HostMatrix matrix, GridMultigrid? twin)
    {
        device = workspace.Device;
        var stencil = HostStencil.Load(workspace, matrix);
        while (stencil.Shape.LineCount > 1)
        {
            var interpolation = twin?.interpolations[levels.Count] ?? new GridInterpolation(workspace, stencil);
            var coarse = GridGalerkin.Coarsen(workspace, stencil, interpolation);
            var transfer = twin?.levels[levels.Count].Transfer ?? new GridTransfer(
                interpolation.Coarsening, workspace.Share(interpolation.Weights));
            int size = coarse.Shape.Size;
            interpolations.Add(interpolation);
            levels.Add(
                new Level(stencil.Factor(), transfer, transfer.Coarsening.Colours(), workspace.Vector(size), workspace.Vector(size)));
            stencil = coarse;
        }

        lastLine = stencil.Factor();
    }

    /// <summary>The cycle for Aᵀ with the interpolations of A is the transpose of the cycle for A.</summary>
    public static Operator Create(Workspace workspace, HostMatrix matrix)
    {
        var cycle = new GridMultigrid(workspace, matrix, null);
        return Operator.WithLazyTranspose(cycle.Apply, () => new GridMultigrid(workspace, matrix.Transpose(workspace), cycle).Apply);
    }

    private void Apply(DeviceVector b, DeviceVector x) => Cycle(0, b, x);

    private void Cycle(int depth, DeviceVector b, DeviceVector x)
    {
        if (depth == levels.Count)
        {
            device.Relax(lastLine, new LineSet(0, 0, 0, 0, 1, 1, 0), b, x);
            return;
        }

        var (grid, transfer, colours, coarseB, coarseX) = levels[depth];
        foreach (var lines in colours)
        {
            device.Relax(grid, lines, b, x);
        }

        device.Restrict(grid, transfer, x, coarseB);
        Cycle(depth + 1, coarseB, coarseX);
        device.Prolong(grid, transfer, coarseX, x);
        for (int colour = colours.Length - 1; colour >= 0; colour--)
        {
            device.Relax(grid, colours[colour] with { Reads = Stencil.OffLine }, b, x);
        }
    }

    private sealed record Level(GridLevel Grid, GridTransfer Transfer, LineSet[] Colours, DeviceVector CoarseB, DeviceVector CoarseX);
}
