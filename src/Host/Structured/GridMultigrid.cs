using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Recipes;

namespace GpuSelfDual.Structured;

/// <summary>
/// One V-cycle for a 2D or 3D grid of any side lengths. Whole x-lines are relaxed at once, and only y and z are
/// coarsened, down to a single line. Lines thus stay contiguous on every level, for SIMD lanes and warps alike.
/// The colours run in reverse on the way up, so the cycle of a symmetric definite matrix is symmetric definite.
/// </summary>
internal sealed class GridMultigrid
{
    // Coarse levels fit a wind that turns poorly, and a second sweep there halves the iterations. From this depth on it adds
    // a quarter to the cycle. More than two would amplify what a coarse level's relaxation gets wrong.
    private const int CheapDepth = 2;
    private const double TurningShare = 0.1;

    private readonly ComputeDevice device;
    private readonly List<Level> levels = [];
    private readonly GridLevel lastLine;

    private GridMultigrid(Workspace workspace, HostStencil stencil)
    {
        device = workspace.Device;
        while (stencil.Shape.LineCount > 1)
        {
            var interpolation = new GridInterpolation(workspace, stencil);
            var coarse = GridGalerkin.Coarsen(workspace, stencil, interpolation);
            var transfer = new GridTransfer(interpolation.Coarsening, workspace.Move(interpolation.Weights));
            int size = coarse.Shape.Size, sweeps = SweepsFor(stencil, levels.Count);
            levels.Add(new Level(stencil.Factor(), transfer, transfer.Coarsening.Colours(), workspace.Vector(size), workspace.Vector(size))
            {
                Sweeps = sweeps,
                Change = sweeps > 1 ? workspace.Vector(stencil.Shape.Size) : null,
            });
            stencil = coarse;
        }

        lastLine = stencil.Factor();
    }

    // With each level transposed and the same interpolations, the cycle is the transpose of the original.
    private GridMultigrid(Workspace workspace, GridMultigrid original)
    {
        device = workspace.Device;
        levels = [.. original.levels.Select(level => level with { Grid = GridTranspose.Of(workspace, level.Grid) })];
        lastLine = GridTranspose.Of(workspace, original.lastLine);
    }

    /// <summary>For a matrix that is a whole grid in natural order.</summary>
    public static Operator Create(Setup setup) => Create(setup, HostStencil.Load(setup.Workspace, setup.Matrix));

    /// <summary>For one that fits a box which is periodic, or of which it leaves cells out.</summary>
    public static Operator Create(Setup setup, GridBox box)
    {
        var workspace = setup.Workspace;
        var cycle = Create(setup, BoxStencil.Load(workspace, setup.Matrix.Csr, box));
        return box is { Rows: { } rows, Cells: { } cells }
            ? Gather.Around(workspace, Gather.Of(workspace, rows), cycle, Gather.Of(workspace, cells), box.Shape.Size)
            : cycle;
    }

    private static Operator Create(Setup setup, HostStencil stencil)
    {
        var workspace = setup.Workspace;
        var cycle = new GridMultigrid(workspace, stencil);
        setup.Report([.. cycle.levels.Select(level => Summarize(level.Grid, level.Transfer)), Summarize(cycle.lastLine, null)]);
        setup.Charge(SetupCosts.StructuredHierarchy);
        return Operator.WithLazyTranspose(cycle.Apply, () => new GridMultigrid(workspace, cycle).Apply);
    }

    private static HierarchyLevel Summarize(GridLevel level, GridTransfer? transfer)
    {
        var shape = level.Shape;
        long singles = shape.CoefficientCount + (transfer?.Weights.Length ?? 0);
        long doubles = (long)shape.Size + level.Spikes.Length;
        long entries = (Stencil.Count(shape.Points) + 1L) * shape.Size;
        return new(shape.Size, entries, (sizeof(float) * singles) + (sizeof(double) * doubles));
    }

    private static int SweepsFor(HostStencil stencil, int depth) => depth >= CheapDepth && stencil.TurningWind() >= TurningShare ? 2 : 1;

    private void Apply(DeviceVector b, DeviceVector x) => Cycle(0, b, x);

    private void Cycle(int depth, DeviceVector b, DeviceVector x)
    {
        if (depth == levels.Count)
        {
            device.Relax(lastLine, new LineSet(0, 0, 0, 0, 1, 1, 0), b, x);
            return;
        }

        var level = levels[depth];
        var (grid, transfer, colours, coarseB, coarseX) = level;
        if (transfer.Coarsening is { HasSeamAlong: true } or { HasSeamAcross: true })
        {
            x.Clear();
        }

        foreach (var lines in colours)
        {
            device.Relax(grid, lines, b, x);
        }

        // A sweep leaves a residual only through what it changed.
        for (int sweep = 1; sweep < level.Sweeps; sweep++)
        {
            level.Change!.Set(x);
            foreach (var lines in colours)
            {
                device.Relax(grid, lines with { Reads = Stencil.OffLine }, b, x);
            }
        }

        level.Change?.Set(x - level.Change);
        device.Restrict(grid, transfer, level.Change ?? x, coarseB);
        Cycle(depth + 1, coarseB, coarseX);
        device.Prolong(grid, transfer, coarseX, x);
        for (int sweep = 0; sweep < level.Sweeps; sweep++)
        {
            for (int colour = colours.Length - 1; colour >= 0; colour--)
            {
                device.Relax(grid, colours[colour] with { Reads = Stencil.OffLine }, b, x);
            }
        }
    }

    private sealed record Level(GridLevel Grid, GridTransfer Transfer, LineSet[] Colours, DeviceVector CoarseB, DeviceVector CoarseX)
    {
        /// <summary>On each way.</summary>
        public int Sweeps { get; init; }

        /// <summary>What the last sweep down changed. It is null if there is only one, which starts from zero.</summary>
        public DeviceVector? Change { get; init; }
    }
}
