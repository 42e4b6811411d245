using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Preconditioners;

namespace GpuSelfDual.SelfDual.Weights;

/// <summary>The weight that gives the normal equations of the system with its rows equilibrated.</summary>
internal sealed record RowWeight : Recipe
{
    protected override string Label => "squared row scales";

    /// <summary>The weight, or its inverse.</summary>
    public static Operator Of(Setup setup, bool isInverse)
    {
        var (workspace, a) = (setup.Workspace, setup.Matrix);
        if (!a.IsResident)
        {
            double[] scales = Equilibration.RowScales(a.Csr);
            return Operator.Diagonal(workspace, Array.ConvertAll(scales, scale => WeighBySize.Of(scale, isInverse)));
        }

        var weights = workspace.Vector(a.Size);
        workspace.Device.ForEach(a.Size, new WeighBySize(new RowWalk(a.Layout, a.Size), isInverse ? 1 : 0, weights.Cells));
        return Operator.Diagonal(weights);
    }

    public override Operator Build(Setup setup) => Of(setup, isInverse: false);
}

internal readonly record struct WeighBySize(RowWalk A, int IsInverse, Cells<double> Weights) : ITask
{
    public static double Of(double scale, bool isInverse) => isInverse ? 1 / (scale * scale) : scale * scale;

    public void Run(int index)
    {
        double size = 0;
        for (int place = A.First(index); place < A.End(index); place++)
        {
            size = Math.Max(size, Math.Abs(A.Entry(index, place, out _)));
        }

        Weights[index] = Of(Bits.IsNormal(size) ? 1 / size : 1, IsInverse != 0);
    }
}
