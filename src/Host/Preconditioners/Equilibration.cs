using GpuSelfDual.Devices;

namespace GpuSelfDual;

/// <summary>Builds a preconditioner for the scaled matrix RAC and returns C·(that)·R, so the residual stays the user's own.</summary>
internal static class Equilibration
{
    /// <summary>Each row is divided by its largest entry and takes the sign that makes its diagonal positive.</summary>
    public static double[] RowScales(SparseMatrix a)
    {
        var scales = new double[a.RowCount];
        for (int i = 0; i < scales.Length; i++)
        {
            double largest = HostMatrix.LargestMagnitude(a.ValuesOf(i));
            scales[i] = (a[i, i] < 0 ? -1 : 1) / (double.IsNormal(largest) ? largest : 1);
        }

        return scales;
    }

    /// <summary>Multigrid needs constants to stay smooth, so it asks for rows only.</summary>
    public static Operator Build(Workspace workspace, SparseMatrix a, bool columnsToo, Func<SparseMatrix, Operator> build)
    {
        var rows = RowScales(a);
        var scaled = a.Map((i, _, value) => rows[i] * value, workspace.Workers);
        if (!columnsToo)
        {
            return Operator.Diagonal(workspace, rows).Then(build(scaled), workspace, a.RowCount);
        }

        var columns = RowScales(scaled.Transpose(workspace.Workers));
        return Operator.Diagonal(workspace, rows)
            .Then(build(scaled.Map((_, j, value) => value * columns[j], workspace.Workers)), workspace, a.RowCount)
            .Then(Operator.Diagonal(workspace, columns), workspace, a.RowCount);
    }
}
