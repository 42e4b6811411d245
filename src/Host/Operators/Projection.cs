using GpuSelfDual.Devices.Algebra;

namespace GpuSelfDual.Operators;

/// <summary>Removes from a vector its parts along some orthonormal vectors.</summary>
internal sealed class Projection
{
    // A few long vectors are dot products, which every device shares among its threads. Many short ones are a sparse product.
    private const int MostDense = 8;

    /// <summary>The vectors are the rows of <paramref name="basis"/>.</summary>
    public Projection(Workspace workspace, SparseMatrix basis) =>
        Apply = basis.RowCount <= MostDense ? Dense(workspace, basis) : Sparse(workspace, basis);

    /// <summary>Works in place.</summary>
    public Action<DeviceVector> Apply { get; }

    private static Action<DeviceVector> Dense(Workspace workspace, SparseMatrix basis)
    {
        var (scalars, columns) = (workspace.Scalars(), basis.Transpose());
        double[] Unit(int k) => [.. Enumerable.Range(0, basis.RowCount).Select(other => other == k ? 1.0 : 0)];
        DeviceVector[] vectors = [.. Enumerable.Range(0, basis.RowCount).Select(k => workspace.Vector(columns.Multiply(Unit(k))))];
        return x =>
        {
            foreach (var vector in vectors)
            {
                x.Subtract(scalars.Dot(vector, x) * vector);
            }
        };
    }

    private static Action<DeviceVector> Sparse(Workspace workspace, SparseMatrix basis)
    {
        var (rows, columns) = (basis.Upload(workspace), basis.Transpose().Upload(workspace));
        var (along, part) = (workspace.Vector(basis.RowCount), workspace.Vector(basis.ColumnCount));
        return x =>
        {
            rows.Multiply(x, along);
            columns.Multiply(along, part);
            x.Subtract(part);
        };
    }
}
