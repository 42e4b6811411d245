using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using ILGPU;

namespace GpuSelfDual.Devices.Gpu.Kernels;

/// <summary>The line relaxation and the transfers of structured multigrid. Neighbouring threads take neighbouring x.</summary>
internal static class GridKernels
{
    /// <summary>A group for each line.</summary>
    public static void Relax(LevelView level, LineSet lines, ArrayView<double> b, ArrayView<double> x, ArrayView<double> scalars)
    {
        if (scalars[SlotAllocator.Halt] != 0)
        {
            return;
        }

        var scan = new GroupScan(SharedMemory.Allocate<double>(GroupScan.SharedLength));
        int y = lines.LineY(Grid.IdxX), z = lines.LineZ(Grid.IdxX), line = level.Shape.Line(y, z), length = level.Shape.Nx;
        int points = lines.Reads & level.Shape.Inside(y, z), start = line * length;
        for (int backward = 0; backward < 2; backward++)
        {
            int couplings = level.Shape.Row(line, backward == 0 ? Stencil.West : Stencil.East);
            var whole = new Affine(1, 0);
            for (int tile = 0; tile < length; tile += GroupScan.TileLength)
            {
                int count = Math.Min(GroupScan.TileLength, length - tile);
                for (int k = Group.IdxX; k < count; k += Group.DimX)
                {
                    int i = backward == 0 ? tile + k : length - 1 - tile - k;
                    double d = level.InversePivots[start + i];
                    double offset = backward == 0
                        ? d * ((level.Scale * b[start + i]) - level.Neighbours(y, z, points, i, x))
                        : x[start + i];
                    scan.SetStep(k, -d * level.Coefficients[couplings + i], offset);
                }

                whole = scan.Run(count, whole);
                for (int k = Group.IdxX; k < count; k += Group.DimX)
                {
                    x[start + (backward == 0 ? tile + k : length - 1 - tile - k)] = scan[k];
                }
            }

            Group.Barrier();
        }

        if (level.Shape.IsCyclic)
        {
            double gap = x[start] + (level.Spikes[start + line + length] * x[start + length - 1]);
            Group.Barrier();
            for (int i = Group.IdxX; i < length; i += Group.DimX)
            {
                x[start + i] -= gap * level.Spikes[start + line + i];
            }
        }
    }

    /// <summary>A thread for each coarse unknown.</summary>
    public static void Restrict(
        LevelView level, Coarsening halving, ArrayView<float> weights,
        ArrayView<double> x, ArrayView<double> coarse, ArrayView<double> scalars)
    {
        int index = Grid.GlobalIndex.X, line = index / level.Shape.Nx, i = index % level.Shape.Nx;
        if (index >= coarse.IntLength || scalars[SlotAllocator.Halt] != 0)
        {
            return;
        }

        int along = (2 * halving.Along(line, halving.CoarseLength)) + 1, across = halving.Across(line, halving.CoarseLength);
        double sum = level.Unsettled(halving, along, across, i, x);
        for (int side = 0; side < 2; side++)
        {
            int dropped = halving.Dropped(along, side);
            if (dropped >= 0 && !halving.IsLast(dropped, across))
            {
                sum += weights[halving.WeightRow(dropped, across, side) + i] * level.Unsettled(halving, dropped, across, i, x);
            }
        }

        coarse[index] = -sum;
    }

    /// <summary>A thread for each fine unknown.</summary>
    public static void Prolong(
        Coarsening halving, ArrayView<float> weights, ArrayView<double> coarse, ArrayView<double> x, ArrayView<double> scalars)
    {
        int index = Grid.GlobalIndex.X, length = halving.Fine.Nx, line = index / length, i = index % length;
        if (index >= x.IntLength || scalars[SlotAllocator.Halt] != 0)
        {
            return;
        }

        int along = halving.Along(line, halving.Length), across = halving.Across(line, halving.Length);
        if ((along & 1) != 0)
        {
            x[index] += coarse[(halving.CoarseLine(along >> 1, across) * length) + i];
        }
        else if (!halving.IsLast(along, across))
        {
            double sum = x[index];
            for (int side = 0; side < 2; side++)
            {
                int kept = halving.Parent(along, side);
                if (kept >= 0)
                {
                    sum += weights[halving.WeightRow(along, across, side) + i] * coarse[(halving.CoarseLine(kept, across) * length) + i];
                }
            }

            x[index] = sum;
        }
    }

    public readonly record struct LevelView(
        GridShape Shape, double Scale, ArrayView<float> Coefficients, ArrayView<double> InversePivots, ArrayView<double> Spikes)
    {
        public double Unsettled(Coarsening halving, int along, int across, int i, ArrayView<double> x) =>
            Neighbours(halving.Y(along, across), halving.Z(along, across), halving.Unsettled(along, across), i, x);

        /// <summary>The couplings of unknown i of a line at the given stencil points, times x there.</summary>
        public double Neighbours(int y, int z, int points, int i, ArrayView<double> x)
        {
            // Every thread of a warp takes the same point at each turn, so their reads stay contiguous.
            double sum = 0;
            for (int rest = points, within = Shape.Within(points, i); rest != 0; rest &= rest - 1)
            {
                int point = Stencil.First(rest);
                if (((within >> point) & 1) != 0)
                {
                    int neighbour = (Shape.LineAt(y, z, point) * Shape.Nx) + GridShape.Around(i + Stencil.Dx(point), Shape.Nx);
                    sum += Coefficients[Shape.Row(Shape.Line(y, z), point) + i] * x[neighbour];
                }
            }

            return sum;
        }
    }
}
