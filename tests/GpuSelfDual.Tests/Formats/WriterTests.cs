using System.Globalization;

namespace GpuSelfDual.Tests;

public sealed class WriterTests : FileTest
{
    [Theory]
    [InlineData("x.mtx")]
    [InlineData("x")]
    [InlineData("x.npy")]
    [InlineData("x.csv")]
    [InlineData("x.tsv")]
    [InlineData("x.txt")]
    [InlineData("x.CSV.GZ")]
    [InlineData("x.npy.gz")]
    public void VectorsReadBackBitForBit(string name)
    {
        double[][][] cases =
        [
            [AwkwardDoubles(1)], [AwkwardDoubles(2), AwkwardDoubles(3)], [[1, 2], [234, 500]], [[1.234], [5]], [[1.234, 2.345]],
            [[1], [1e20]], [[-0.0]],
        ];
        foreach (var columns in cases)
        {
            VectorFile.WriteColumns(PathOf(name), columns);
            Assert.Equal(columns.Select(Bits), VectorFile.ReadColumns(PathOf(name)).Select(Bits));
        }
    }

    [Theory]
    [InlineData("a.mtx", '%')]
    [InlineData("a.mtx.gz", 0x1F)]
    public void MatricesReadBackBitForBit(string name, int firstByte)
    {
        double[] values = AwkwardDoubles(4);
        var positions = Enumerable.Range(0, values.Length);
        var matrix = SparseMatrix.FromTriplets(101, 90, [.. positions.Select(k => k % 101)], [.. positions.Select(k => k / 101)], values);
        MatrixFile.Write(PathOf(name), matrix);
        var read = MatrixFile.Read(PathOf(name));
        Assert.Equal(firstByte, File.ReadAllBytes(PathOf(name))[0]);
        Assert.Equal(matrix.ColumnCount, read.ColumnCount);
        Assert.Equal(matrix.RowPointers, read.RowPointers);
        Assert.Equal(matrix.ColumnIndices, read.ColumnIndices);
        Assert.Equal(matrix.Values, read.Values);
    }

    [Fact]
    public void NothingDependsOnTheLocale()
    {
        var (original, odd) = (CultureInfo.CurrentCulture, (CultureInfo)CultureInfo.InvariantCulture.Clone());
        (odd.NumberFormat.NumberDecimalSeparator, odd.NumberFormat.NumberGroupSeparator, odd.NumberFormat.NegativeSign) = (",", ".", "~");
        CultureInfo.CurrentCulture = odd;
        try
        {
            VectorFile.Write(PathOf("x.mtx"), [-1.5, 2]);
            Assert.Equal("%%MatrixMarket matrix array real general\n2 1\n-1.5\n2\n", File.ReadAllText(PathOf("x.mtx")));
            Assert.Equal([-1.5, 2], VectorFile.Read(Save("-1.5\n2\n")));
            AssertRefused(Save(Banner + "1 1 1\n-1 1 1\n"), 3, "index -1", path => MatrixFile.Read(path));
        }
        finally
        {
            CultureInfo.CurrentCulture = original;
        }
    }

    [Fact]
    public void RefusesVectorsThatCouldNotBeReadBack()
    {
        Assert.Throws<ArgumentException>(() => VectorFile.Write(PathOf("x"), [double.NaN]));
        Assert.Throws<ArgumentException>(() => VectorFile.WriteColumns(PathOf("x"), []));
        Assert.Throws<ArgumentException>(() => VectorFile.WriteColumns(PathOf("x"), [[1], [1, 2]]));
        Assert.Empty(Directory.GetFiles(Folder));
    }

    private static long[] Bits(double[] values) => Array.ConvertAll(values, BitConverter.DoubleToInt64Bits);

    private static double[] AwkwardDoubles(int seed)
    {
        var random = new Random(seed);
        var anyBits = Enumerable.Range(0, 6000).Select(_ => BitConverter.Int64BitsToDouble(random.NextInt64(long.MinValue, long.MaxValue)));
        return [0, -0.0, 0.1, 1e23, double.Epsilon, double.MaxValue, double.MinValue, .. anyBits.Where(double.IsFinite).Take(5000)];
    }
}
