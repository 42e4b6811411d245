using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Operators;
using MathNet.Numerics.LinearAlgebra;

namespace GpuSelfDual.Tests;

internal static class OperatorChecks
{
    /// <summary>The product as an array. The output starts as NaN, so that reading it before writing it shows.</summary>
    public static double[] Times(this Operator map, Workspace workspace, double[] x, bool transposed = false)
    {
        var y = workspace.Vector([.. x.Select(_ => double.NaN)]);
        map.Apply(workspace.Vector(x), y, transposed);
        return y.ToArray();
    }

    public static Matrix<double> ToDense(this Operator map, Workspace workspace, int size, bool transposed = false) =>
        Matrix<double>.Build.DenseOfColumnArrays(
            Matrix<double>.Build.DenseIdentity(size).ToColumnArrays().Select(unit => map.Times(workspace, unit, transposed)));
}
