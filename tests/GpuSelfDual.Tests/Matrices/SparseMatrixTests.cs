using GpuSelfDual.Matrices;

namespace GpuSelfDual.Tests;

public class SparseMatrixTests
{
    [Fact]
    public void TripletsAreSortedSummedAndFreedOfZeros()
    {
        var a = SparseMatrix.FromTriplets(2, 3, [1, 0, 1, 0, 1, 0], [2, 1, 0, 1, 2, 0], [4, 1, 3, 2, -4, 0]);

        Assert.Equal([0, 1, 2], a.RowPointers.ToArray());
        Assert.Equal([1, 0], a.ColumnIndices.ToArray());
        Assert.Equal([3.0, 3.0], a.Values.ToArray());
    }

    [Fact]
    public void SplitAndProductMatchDenseAlgebra()
    {
        var random = new Random(1);
        int[] Indices() => [.. Enumerable.Range(0, 90).Select(_ => random.Next(17))];
        var a = SparseMatrix.FromTriplets(17, 17, Indices(), Indices(), Dense.RandomVector(90, 2));
        var (dense, x) = (Dense.Of(a), Dense.RandomVector(17, 3));

        Assert.Equal(dense.Transpose(), Dense.Of(a.Transpose()));
        Assert.Equal((dense + dense.Transpose()) / 2, Dense.Of(a.SymmetricPart()));
        Assert.Equal((dense - dense.Transpose()) / 2, Dense.Of(a.SkewPart()));
        Dense.AssertClose((dense * Dense.Of(x)).ToArray(), a.Multiply(x), 1e-15);
    }

    [Theory]
    [InlineData(new[] { 1, 2, 3 }, new[] { 0, 1 }, 1, "0-based")]
    [InlineData(new[] { 0, 3, 2 }, new[] { 0, 1 }, 1, "decrease")]
    [InlineData(new[] { 0, 2 }, new[] { 0, 1 }, 1, "rowPointers has 2 entries")]
    [InlineData(new[] { 0, 1, 2 }, new[] { 0, 2 }, 1, "columnIndices[1] is 2")]
    [InlineData(new[] { 0, 1, 2 }, new[] { 0, 1 }, double.NaN, "row 1, column 1")]
    public void BadCsrIsRefusedWithItsCause(int[] pointers, int[] columns, double last, string cause) =>
        Assert.Contains(cause, Assert.Throws<ArgumentException>(() => SparseMatrix.FromCsr(2, 2, pointers, columns, [1, last])).Message);

    [Fact]
    public void AProductMayNotOverwriteItsInput()
    {
        double[] x = [1, 2];
        Assert.Throws<ArgumentException>(() => MatrixAlgebra.Identity(2).Multiply(x, x));
    }
}
