using System.Text;

namespace GpuSelfDual.Tests;

public sealed class TableTests : FileTest
{
    [Theory]
    [InlineData("1.234\n-2.500\n", "1.234; -2.5")]
    [InlineData("# note\n 1  2.5\n\n3\t4D0\n% end", "1 2.5; 3 4")]
    [InlineData("1.5,2\r\n,\r\n3,4\r\n", "1.5 2; 3 4")]
    [InlineData("Lasten 2024;\n;\nb1;b2\n1,5;2\n;\n-3;4,25E-01\n", "1.5 2; -3 0.425")]
    [InlineData("1,5\n2\n", "1.5; 2")]
    [InlineData("1,5\n2,05\n", "1.5; 2.05")]
    [InlineData("Wert\n1,5\n2,5\n", "1.5; 2.5")]
    [InlineData("b1,b2\n1,5\n2,5\n", "1 5; 2 5")]
    [InlineData("1, 5\n2, 5\n", "1 5; 2 5")]
    [InlineData("\"1,5\",\"2\"\n\"3\",\"4,5\"\n", "1.5 2; 3 4.5")]
    [InlineData("1,5\t2,5\n3,5\t4,5\n", "1.5 2.5; 3.5 4.5")]
    [InlineData("sep=;\n1,5\n2,5\n", "1.5; 2.5")]
    [InlineData(";1.5;\n;2.5;\n", "1.5; 2.5")]
    [InlineData("1.234,5;1\n2.000;2\n", "1234.5 1; 2000 2")]
    [InlineData("\"1,234.5\"\n7\n", "1234.5; 7")]
    [InlineData("1\u00A0234,5\n\u22122\n", "1234.5; -2")]
    [InlineData(",b\n0,1.5\n1,2.5\n", "1.5; 2.5")]
    [InlineData("\"\",\"x\"\n\"1\",7\n\"2\",8\n", "7; 8")]
    public void ReadsWhatTheContentSettles(string text, string expected) =>
        Assert.Equal(expected, Show(VectorFile.ReadColumns(Save(text))));

    [Theory]
    [InlineData("1,5\n2,5\n", "1 5; 2 5", "1.5; 2.5")]
    [InlineData("\"1,234\"\n\"2,500\"\n", "1234; 2500", "1.234; 2.5")]
    [InlineData("1.234;1\n2.500;2\n", "1.234 1; 2.5 2", "1234 1; 2500 2")]
    [InlineData("1.234,5\n2.500,5\n", "1.234 5; 2.5 5", "1234.5; 2500.5")]
    public void AsksForTheDecimalSeparatorWhereBothWouldDo(string text, string withPoint, string withComma)
    {
        string path = Save(text);
        AssertRefused(path, 1, "ReadOptions.DecimalSeparator", path => VectorFile.Read(path, 2));
        Assert.Equal(withPoint, Show(VectorFile.ReadColumns(path, 2, new ReadOptions { DecimalSeparator = '.' })));
        Assert.Equal(withComma, Show(VectorFile.ReadColumns(path, 2, new ReadOptions { DecimalSeparator = ',' })));
    }

    [Theory]
    [InlineData("1\nabc\n3\n", 2, "'abc' is not a number")]
    [InlineData("1.5x\n2\n3\n", 1, "not a number")]
    [InlineData("b\nnan\n2\n3\n", 2, "finite")]
    [InlineData("b\n#DIV/0!\n2\n3\n", 2, "not a number")]
    [InlineData("1\n#N/A\n3\n", 2, "not a number")]
    [InlineData("(1.0+2.0j)\n", 1, "complex")]
    [InlineData("b\n\uFF11\n2\n3\n4\n", 2, "not a number")]
    [InlineData("2024-01-05\n", 1, "not a number")]
    [InlineData("1.234\n2,5\n3\n", 1, "ambiguous")]
    [InlineData("1;2\n3;\n5;6\n", 2, "same 2 column")]
    [InlineData("1.5 2\n3 4\n5 6\n", 1, "ColumnNumber")]
    [InlineData("a,1.5\nb,2.5\n", 2, "ColumnNumber")]
    [InlineData("1\n2\n", 2, "length 3")]
    [InlineData("0\n1\n2\n3\n4\n", 4, "HeaderLines")]
    public void NamesTheLineAndCause(string text, int line, string cause) =>
        AssertRefused(Save(text), line, cause, path => VectorFile.Read(path, 3));

    [Fact]
    public void TellsARowFromColumnsByTheExpectedLength()
    {
        string path = Save("1,5\n");
        Assert.Equal("1; 5", Show(VectorFile.ReadColumns(path, 2)));
        path = Save("1.5 2 3\n");
        Assert.Equal([1.5, 2, 3], VectorFile.Read(path));
        Assert.Equal("1.5; 2; 3", Show(VectorFile.ReadColumns(path, 3)));
        Assert.Equal("1.5 2 3", Show(VectorFile.ReadColumns(path, 1)));
    }

    [Fact]
    public void AHeadingThatEndsInAValueNeedsTheLengthOrAnOption()
    {
        string path = Save("b\nabout 1.5\n2\n3\n");
        AssertRefused(path, 2, "ReadOptions.HeaderLines", path => VectorFile.Read(path));
        Assert.Equal([2, 3], VectorFile.Read(path, 2));
        Assert.Equal([2, 3], VectorFile.Read(path, options: new ReadOptions { HeaderLines = 2 }));
        Assert.Equal("1.5 2", Show(VectorFile.ReadColumns(Save("Case 1,Case 2\n1.5,2\n"))));
    }

    [Fact]
    public void OptionsPickTheColumnAndSkipNumericHeadings()
    {
        string labelled = Save("Loads\nnode;load\nnorth wall;1,5\nsouth wall;2\n");
        Assert.Equal([1.5, 2], VectorFile.Read(labelled, options: new ReadOptions { ColumnNumber = 2 }));
        Assert.Equal([7, 8], VectorFile.Read(Save(",0\n0,7\n1,8\n"), options: new ReadOptions { HeaderLines = 1 }));
        Assert.Throws<ArgumentOutOfRangeException>(() => new ReadOptions { DecimalSeparator = ';' });
    }

    [Fact]
    public void ReadsLegacyCodePagesAndUnicodeText()
    {
        const string Text = "Größe\tÜbrige\r\n1\u00A0000,5\t2\r\n";
        Assert.All(
            [Encoding.Latin1, Encoding.Unicode, Encoding.UTF8],
            encoding => Assert.Equal("1000.5 2", Show(VectorFile.ReadColumns(Save([.. encoding.Preamble, .. encoding.GetBytes(Text)])))));
    }
}
