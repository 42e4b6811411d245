namespace DocExamples;

/// <summary>The names that an example may use without declaring them.</summary>
internal abstract class Given
{
    protected readonly SparseMatrix a = SparseMatrix.FromTriplets(1, 1, [0], [0], [1]);
    protected readonly double[] b = [1];
}
