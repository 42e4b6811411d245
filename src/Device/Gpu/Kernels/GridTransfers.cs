using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Gpu.Kernels;

/// <summary>For each coarse unknown, Pᵀ times the residual that a sweep from zero has left.</summary>
internal readonly record struct RestrictGrid(
    LevelCells Level, Coarsening Halving, Cells<float> Weights, Cells<double> X, Cells<double> Coarse)
    : ITask
{
    public void Run(int index)
    {
        int line = index / Level.Shape.Nx, i = index % Level.Shape.Nx;
        int along = (2 * Halving.Along(line, Halving.CoarseLength)) + 1, across = Halving.Across(line, Halving.CoarseLength);
        double sum = Unsettled(along, across, i);
        for (int side = 0; side < 2; side++)
        {
            int dropped = Halving.Dropped(along, side);
            if (dropped >= 0 && !Halving.IsLast(dropped, across))
            {
                sum += Weights[Halving.WeightRow(dropped, across, side) + i] * Unsettled(dropped, across, i);
            }
        }

        Coarse[index] = -sum;
    }

    private double Unsettled(int along, int across, int i) =>
        Level.Neighbours(Halving.Y(along, across), Halving.Z(along, across), Halving.Unsettled(along, across), i, X);
}

/// <summary>For each fine unknown, adds what it interpolates from the coarse ones. The last colour needs none.</summary>
internal readonly record struct ProlongGrid(Coarsening Halving, Cells<float> Weights, Cells<double> Coarse, Cells<double> X) : ITask
{
    public void Run(int index)
    {
        int length = Halving.Fine.Nx, line = index / length, i = index % length;
        int along = Halving.Along(line, Halving.Length), across = Halving.Across(line, Halving.Length);
        if ((along & 1) != 0)
        {
            X[index] += Coarse[(Halving.CoarseLine(along >> 1, across) * length) + i];
        }
        else if (!Halving.IsLast(along, across))
        {
            for (int side = 0; side < 2; side++)
            {
                int kept = Halving.Parent(along, side);
                if (kept >= 0)
                {
                    X[index] += Weights[Halving.WeightRow(along, across, side) + i] * Coarse[(Halving.CoarseLine(
                        kept, across) * length) + i];
                }
            }
        }
    }
}
