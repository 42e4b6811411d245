using GpuSelfDual.Problems;

namespace GpuSelfDual.Tests;

public class GridTests
{
    [Fact]
    public void UnknownsAreInteriorPointsWithXFastest()
    {
        var grid = new Grid(3, 2, 4).WithDomain((0, 4), (-3, 3), (10, 15));
        GridPoint[] expected =
        [
            .. from z in Enumerable.Range(11, 4)
               from y in Enumerable.Range(0, 2)
               from x in Enumerable.Range(1, 3)
               select new GridPoint(x, 2 * y - 1, z),
        ];

        Assert.Equal((3, 24, 2, 2.0), (grid.Dimensions, grid.UnknownCount, grid.PointsAlong(1), grid.SpacingAlong(1)));
        Assert.Equal(expected, Enumerable.Range(0, 24).Select(grid.Coordinates));
        Assert.Equal(expected.Select(p => p.X + 10 * p.Y + 100 * p.Z), grid.Sample(p => p.X + 10 * p.Y + 100 * p.Z));
    }

    [Fact]
    public void TheDomainIsTheUnitOneByDefault()
    {
        Assert.Equal(new GridPoint(0.75), new Grid(3).Coordinates(2));
        Assert.Equal(new GridPoint(0.25, 0.5), new Grid(3, 1).Coordinates(0));
    }

    [Theory]
    [InlineData("1, 2 or 3 dimensions", new int[0])]
    [InlineData("1, 2 or 3 dimensions", new[] { 2, 2, 2, 2 })]
    [InlineData("along x is 0", new[] { 0 })]
    [InlineData("along y is -4", new[] { 4, -4 })]
    [InlineData("smaller size", new[] { int.MaxValue })]
    [InlineData("smaller size", new[] { 65536, 65536 })]
    [InlineData("smaller size", new[] { 1 << 30, 1 << 30, 1 << 30 })]
    public void BadSizesAreNamed(string message, int[] points) =>
        Assert.Contains(message, Assert.ThrowsAny<ArgumentException>(() => new Grid(points)).Message);

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 1)]
    [InlineData(0, double.NaN)]
    [InlineData(0, double.PositiveInfinity)]
    [InlineData(double.MinValue, double.MaxValue)]
    public void BadIntervalsAreNamed(double start, double end) =>
        Assert.Contains("along y", Assert.Throws<ArgumentException>(() => new Grid(2, 2).WithDomain((0, 1), (start, end))).Message);

    [Fact]
    public void MissingAxesAndUnknownsAreRejected()
    {
        var grid = new Grid(2, 2);
        Assert.Throws<ArgumentException>(() => grid.WithDomain((0, 1)));
        Assert.Throws<ArgumentOutOfRangeException>(() => grid.PointsAlong(2));
        Assert.Throws<ArgumentOutOfRangeException>(() => grid.SpacingAlong(-1));
        Assert.Throws<ArgumentOutOfRangeException>(() => grid.Coordinates(4));
        Assert.Throws<ArgumentOutOfRangeException>(() => grid.Coordinates(-1));
    }
}
