using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using ILGPU;

namespace GpuSelfDual.Devices.Gpu.Kernels;

/// <summary>
/// The level above, where it is a plane whose odd lines are kept. Source is its x to restrict from, and Target its x to prolong to.
/// Either may not exist.
/// </summary>
internal readonly record struct FinerCells(LevelCells Level, Cells<double> Source, Cells<double> Target);

/// <summary>
/// The line relaxation and factorization of structured multigrid. A group takes a line, a thread an unknown of each tile.
/// </summary>
internal static class GridKernels
{
    /// <summary>In a plane a line restricts its own b and prolongs its own x, which saves the transfers their launches.</summary>
    public static void Relax(LevelCells level, LineSet lines, FinerCells finer, Cells<double> b, Cells<double> x, ArrayView<double> scalars)
    {
        if (scalars[SlotAllocator.Halt] != 0)
        {
            return;
        }

        var scan = new GroupScan<Affine>(SharedMemory.Allocate<Affine>(GroupScan.SharedLength));
        int y = lines.LineY(Grid.IdxX), z = lines.LineZ(Grid.IdxX), line = level.Shape.Line(y, z), length = level.Shape.Nx;
        int points = lines.Reads & level.Shape.Inside(y, z), start = line * length, kept = (2 * line) + 1;
        int west = level.Shape.Row(line, Stencil.West), east = west + level.Shape.Pitch, tile = 0;

        // Forward: yᵢ = dᵢ(bᵢ − neighbours − westᵢ·yᵢ₋₁)
        for (var before = default(Affine); ; tile += Group.DimX)
        {
            int i = tile + Group.IdxX;
            var step = default(Affine);
            if (i < length)
            {
                double source = finer.Source.Exist ? b[start + i] = Restrict(finer, kept, i) : level.Scale * b[start + i];
                double d = level.InversePivots[start + i];
                step = new Affine(-d * level.Coefficients[west + i], d * (source - level.Neighbours(y, z, points, i, x)));
            }

            step = scan.Run(Group.IdxX, step, before);
            if (i < length)
            {
                x[start + i] = step.Offset;
            }

            if (tile + Group.DimX >= length)
            {
                break;
            }

            before = scan.Share(step, Group.IdxX == Group.DimX - 1);
        }

        // Backward: xᵢ = yᵢ − dᵢ·eastᵢ·xᵢ₊₁
        for (var before = default(Affine); tile >= 0; tile -= Group.DimX)
        {
            int i = tile + Group.IdxX;
            var step = i < length ? new Affine(-level.InversePivots[start + i] * level.Coefficients[east + i], x[start + i]) : default;
            step = scan.Run(Group.DimX - 1 - Group.IdxX, step, before);
            if (i < length)
            {
                x[start + i] = step.Offset;
            }

            before = tile > 0 ? scan.Share(step, Group.IdxX == 0) : before;
        }

        if (level.Shape.IsCyclic)
        {
            Close(level, line, x);
        }

        if (finer.Target.Exist)
        {
            for (int i = Group.IdxX; i < length; i += Group.DimX)
            {
                finer.Target[(kept * length) + i] += x[start + i];
            }
        }
    }

    /// <summary>Overwrites the diagonal, which is where the pivots go, with the inverse pivots.</summary>
    public static void Factor(LevelCells level)
    {
        var scan = new GroupScan<Elimination>(SharedMemory.Allocate<Elimination>(GroupScan.SharedLength));
        int length = level.Shape.Nx, start = Grid.IdxX * length;
        int west = level.Shape.Row(Grid.IdxX, Stencil.West), east = west + level.Shape.Pitch;
        var before = new Elimination(1, 0, 0);
        for (int tile = 0; tile < length; tile += Group.DimX)
        {
            int i = tile + Group.IdxX;
            double diagonal = i < length ? level.InversePivots[start + i] : 1;
            double coupling = i > 0 && i < length ? (double)level.Coefficients[west + i] * level.Coefficients[east + i - 1] : 0;
            var step = scan.Run(Group.IdxX, new Elimination(diagonal, coupling, 0), before);
            if (i < length)
            {
                level.InversePivots[start + i] = LinePivots.Invert(step.Pivot, diagonal);
            }

            before = scan.Share(step, Group.IdxX == Group.DimX - 1);
        }
    }

    // In a plane only the kept lines have a residual, through their couplings to the dropped ones.
    private static double Restrict(FinerCells finer, int line, int i)
    {
        int y = finer.Level.Shape.Ny > 1 ? line : 0, z = line - y;
        return -finer.Level.Neighbours(y, z, finer.Level.Shape.Inside(y, z) & Stencil.OffLine, i, finer.Source);
    }

    private static void Close(LevelCells level, int line, Cells<double> x)
    {
        int length = level.Shape.Nx, start = line * length;
        Group.Barrier();
        double gap = x[start] + (level.Spikes[start + line + length] * x[start + length - 1]);
        Group.Barrier();
        for (int i = Group.IdxX; i < length; i += Group.DimX)
        {
            x[start + i] -= gap * level.Spikes[start + line + i];
        }
    }
}
