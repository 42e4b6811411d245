namespace GpuSelfDual.Tests;

public class BuilderTests
{
    [Fact]
    public void ElementsSumToTheDenseMatricesOfARod()
    {
        const double TimeStep = 0.1;
        var (mass, stiffness) = (new SparseMatrixBuilder(3, 3), new SparseMatrixBuilder(3, 3));
        for (int element = 0; element < 3; element++)
        {
            // The first node is fixed.
            mass.AddElement([element - 1, element], [2, 1, 1, 2]);
            stiffness.AddElement([element - 1, element], [10, -10, -10, 10]);
        }

        stiffness.Add(2, 0, 5);
        var sum = mass.ToMatrix() + (TimeStep * stiffness.ToMatrix());
        Assert.Equal(new double[,] { { 6, 0, 0 }, { 0, 6, 0 }, { 0.5, 0, 3 } }, Dense.Of(sum).ToArray());
        Assert.Equal(4, sum.NonZeroCount);
        Assert.Equal(new double[,] { { 0, 0, 0 }, { 0, 0, 0 }, { 0.5, 0, -3 } }, Dense.Of(sum - (SparseMatrix.Identity(3) * 6)).ToArray());
        Assert.Equal(0, (0 * sum).NonZeroCount);
    }

    [Fact]
    public void BadInputIsNamedAndAddsNothing()
    {
        var builder = new SparseMatrixBuilder(2, 3);
        Assert.Contains("Row 2", Assert.Throws<ArgumentException>(() => builder.AddElement([0, 2], [1, 1, 1, 1])).Message);
        Assert.Contains("NaN", Assert.Throws<ArgumentException>(() => builder.AddBlock([0], [1, 2], [1, double.NaN])).Message);
        Assert.Contains("3 values", Assert.Throws<ArgumentException>(() => builder.AddElement([0, 1], [1, 1, 1])).Message);
        Assert.Throws<ArgumentOutOfRangeException>(() => builder.Add(-1, 0, 1));
        Assert.Equal(0, builder.ToMatrix().NonZeroCount);
        Assert.Contains("2 by 3", Assert.Throws<ArgumentException>(() => builder.ToMatrix() + SparseMatrix.Identity(2)).Message);
        Assert.Throws<ArgumentException>(() => 1e300 * (1e300 * SparseMatrix.Identity(2)));
    }
}
