namespace GpuSelfDual.Tests;

public sealed class HarwellBoeingTests : FileTest
{
    [Fact]
    public void ReadsTouchingFieldsAndRightHandSides()
    {
        string path = Save(Samples.HarwellBoeing);
        var system = MatrixFile.ReadSystem(path);
        Assert.Equal(Samples.Matrix, Show(system.Matrix));
        Assert.Equal("1 -4; 2 -5; 3 -6.5", Show(system.RightHandSides));
        Assert.Equal([-4, -5, -6.5], VectorFile.Read(path, 3, new ReadOptions { ColumnNumber = 2 }));
    }

    [Theory]
    [InlineData("rsa 2 2 2 0\n(3I4) (2I4) (2E25.16)\n1 3 3\n1 2\n4.0E0 -1.0E0\n", "4 -1; -1 0")]
    [InlineData("RZA 2 2 1 0\n(3I4) (2I4) (1P2E9.1)\n1 2 2\n2\n3.0E0\n", "0 -3; 3 0")]
    [InlineData("PRA 1 2 1 0\n(3I4) (2I4)\n1 1 2\n1\n", "0 1")]
    [InlineData("iua 1 1 1 0\n(2I2) (1I2) (1(1X,I3))\n 1 2\n 1\n -12    CARD0003\n", "-12")]
    public void ReadsOtherTypesAndLooseSpacing(string text, string expected)
    {
        string path = Save("\n3 1 1 1\n" + text);
        Assert.Equal(expected, Show(MatrixFile.Read(path)));
        AssertRefused(path, 3, "no right-hand side", path => VectorFile.Read(path));
    }

    [Fact]
    public void ReadsSparseRightHandSides()
    {
        string path = Save("t\n6 1 1 1 3\nRUA 2 2 1 0\n(3I2) (2I2) (2F4.1) (2F4.1)\nMNN 1 1\n1 2 2\n1\n5.0\n1 2\n2\n7.0\n");
        Assert.Equal("0; 7", Show(MatrixFile.ReadSystem(path).RightHandSides));
    }

    [Theory]
    [InlineData("RUA", "CUA", 3, "complex")]
    [InlineData("RUA", "RUE", 3, "Assemble")]
    [InlineData("RUA                        3", "RRA                        4", 3, "square")]
    [InlineData("  5    ", "  500000000    ", 3, "can hold")]
    [InlineData("(8I1)", "(8A1)", 4, "Fortran format")]
    [InlineData("1346", "0235", 6, "0-based")]
    [InlineData("1346", "1345", 6, "cover 4 entries")]
    [InlineData("1346", "1436", 6, "out of range")]
    [InlineData("13213", "13214", 7, "out of range")]
    [InlineData("13213", "1321", 7, "4 fields")]
    [InlineData("1.500D+00", "    1.500", 8, "ambiguous")]
    [InlineData(" 2.0", "  20", 10, "ambiguous")]
    [InlineData("-5.0-6.5\n", "", 10, "truncated")]
    [InlineData("-6.5\n", "-6.", 11, "truncated")]
    public void NamesTheLineAndCause(string original, string replacement, int line, string cause)
    {
        string text = Samples.HarwellBoeing.Replace(original, replacement, StringComparison.Ordinal);
        AssertRefused(Save(text), line, cause, path => MatrixFile.ReadSystem(path));
    }

    [Theory]
    [InlineData("e05r0000")]
    [InlineData("sherman4")]
    public void AgreesWithTheMatrixMarketCopyOfAPublicMatrix(string name)
    {
        var system = MatrixFile.ReadSystem(SharedFiles.Find($"matrices/systems/{name}.rua"));
        var copy = MatrixFile.Read(SharedFiles.Find($"matrices/systems/{name}.mtx"));
        Assert.Equal(copy.RowPointers, system.Matrix.RowPointers);
        Assert.Equal(copy.ColumnIndices, system.Matrix.ColumnIndices);
        Assert.Equal(copy.Values.ToArray(), system.Matrix.Values.ToArray(), (a, b) => Math.Abs(a - b) <= 1e-13 * Math.Abs(a));
        Assert.Equal(copy.RowCount, Assert.Single(system.RightHandSides).Length);
    }
}
