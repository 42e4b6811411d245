using System.Text;

namespace GpuSelfDual.Tests;

public sealed class MatrixMarketTests : FileTest
{
    [Theory]
    [InlineData("matrix coordinate real general\n2 3 3\n1 3 1.5\n2 1 -2\n1 3 1", "0 0 2.5; -2 0 0")]
    [InlineData("MATRIX\u00A0 Coordinate\tINTEGER General\n\n% c\n  2\t2 1 \n\n\t2 2 +7 % seven\n% end\n\u001A", "0 0; 0 7")]
    [InlineData("matrix coordinate pattern symmetric\n2 2 2\n2 1\n2 2", "0 1; 1 1")]
    [InlineData("matrix coordinate real symmetric\n3 3 2\n1 2 5\n3 1 6", "0 5 6; 5 0 0; 6 0 0")]
    [InlineData("matrix coordinate real skew-symmetric\n2 2 1\n2 1 3", "0 -3; 3 0")]
    [InlineData("matrix coordinate real general\n1 4 4\n1 1 1.5D+01\n1 2 2d-1\n1 3 1.0-100\n1.0 4.0e0 5.", "15 0.2 1E-100 5")]
    [InlineData("matrix coordinate real general\n2 2 0", "0 0; 0 0")]
    [InlineData("matrix array real general\n2 3\n1\n2\n3\n4\n5\n6", "1 3 5; 2 4 6")]
    [InlineData("matrix array integer symmetric\n2 2\n1\n2\n3", "1 2; 2 3")]
    [InlineData("matrix array real skew-symmetric\n3 3\n1\n2\n3", "0 -1 -2; 1 0 -3; 2 3 0")]
    [InlineData("vector array real general\n3\n1 0\n3", "1; 0; 3")]
    [InlineData("vector coordinate real general\n3 3\n3 1\n1 4\n3 1", "4; 0; 2")]
    public void ReadsEveryKindAsMatrixAndAsColumns(string text, string expected)
    {
        string path = Save("%%MatrixMarket " + text);
        Assert.Equal(expected, Show(MatrixFile.Read(path)));
        Assert.Equal(expected, Show(VectorFile.ReadColumns(path)));
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    [InlineData("utf-32BE")]
    [InlineData("latin1")]
    public void ReadsAnyEncodingLineEndAndCompression(string name)
    {
        var encoding = Encoding.GetEncoding(name);
        foreach (string lineEnd in new[] { "\n", "\r\n", "\r" })
        {
            byte[] text = encoding.GetBytes(Samples.MatrixMarket.ReplaceLineEndings(lineEnd));
            byte[] marked = [.. encoding.Preamble, .. text];
            Assert.All([text, marked, Gzip(marked)], content => Assert.Equal(Samples.Matrix, Show(MatrixFile.Read(Save(content)))));
        }
    }

    [Theory]
    [InlineData("2 2 2\n1 1 1\n", 3, "ends after 1 of the 2 entries")]
    [InlineData("2 2 1\n1 1 1\n\n2 2 1\n", 5, "more than the 1 entries")]
    [InlineData("2 2 2\n1 1 1\n2 2", 4, "truncated")]
    [InlineData("2 2 1\n1 1 1.5e", 3, "truncated")]
    [InlineData("% nothing\n", 2, "truncated")]
    [InlineData("2 2 1\n0 1 1\n", 3, "0-based")]
    [InlineData("2 2 1\n1 3 1\n", 3, "column index 3 is out of range")]
    [InlineData("2 2 1\n-1 1 1\n", 3, "row index -1 is out of range")]
    [InlineData("2 2 1\n1.5 1 1\n", 3, "not a row index")]
    [InlineData("2 2 1\n18446744073709551617 1 1\n", 3, "not a row index")]
    [InlineData("2 3 1\n1 1 1\n", 2, "square")]
    [InlineData("0 3 0\n", 2, "0 by 3")]
    [InlineData("2 2\n1 1 1\n", 2, "rows columns entries")]
    [InlineData("2 2 1\n1 1 1 2\n", 3, "complex")]
    [InlineData("2 2 1\n1 1 1,5\n", 3, "decimal point")]
    [InlineData("2 2 1\n1 1 NaN\n", 3, "finite")]
    [InlineData("2 2 1\n1 1 1e999\n", 3, "finite")]
    [InlineData("2 2 1\n1 1 1\0\0\n", 3, "not a number")]
    [InlineData("2 2 2\n1 1 1e308\n1 1 1e308\n", null, "add up")]
    public void NamesTheLineAndCauseOfBadEntries(string body, int? line, string cause) =>
        AssertRefused(Save(Banner + body), line, cause, path => MatrixFile.ReadSystem(path));

    [Theory]
    [InlineData("", 1, "empty")]
    [InlineData("2 2 1\n1 1 1\n", 1, "banner")]
    [InlineData("%%MatrixMarket matrix coordinate complex general\n1 1 1\n1 1 1 0\n", 1, "complex")]
    [InlineData("%%MatrixMarket matrix coordinate real\n1 1 1\n1 1 1\n", 1, "incomplete")]
    [InlineData("%%MatrixMarket matrix sparse real general\n1 1 1\n1 1 1\n", 1, "'sparse'")]
    [InlineData("%%MatrixMarket matrix coordinate pattern general\n1 1 1\n1 1 5\n", 3, "pattern")]
    [InlineData("%%MatrixMarket matrix coordinate real symmetric\n3 2 1\n3 1 5\n", 2, "square")]
    [InlineData("%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n2 1 5\n1 2 5\n", 4, "both (1, 2) and (2, 1)")]
    [InlineData("%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n1 1 5\n", 3, "zero diagonal")]
    [InlineData("%%MatrixMarket matrix array real general\n2 2\n1 2\n3 4\n", 3, "one value a line")]
    [InlineData("MATLAB 5.0 MAT-file\0", null, "MATLAB")]
    public void RefusesWhatTheBannerDoesNotCover(string text, int? line, string cause) =>
        AssertRefused(Save(text), line, cause, path => MatrixFile.Read(path));

    [Theory]
    [InlineData("coordinate real general\n9 9 3\n1 1 1", "9 9 9")]
    [InlineData("coordinate pattern symmetric\n9 9 3\n1 1", "9 9")]
    [InlineData("array real general\n3 1\n1", "9")]
    public void TheFastPathAgreesWithTheCarefulOne(string start, string end)
    {
        // A trailing comment sends a line down the careful path.
        var random = new Random(1);
        string[] pieces = ["1", "2", "9", "0", " ", " ", " ", "\t", ".", "-", "+", "e", "e999", "D", "4294967297", "nan"];
        for (int round = 0; round < 500; round++)
        {
            string line = end.Insert(random.Next(end.Length + 1), string.Concat(random.GetItems(pieces, random.Next(4))));
            line = line.Remove(random.Next(line.Length), random.Next(2));
            Assert.Equal((line, Outcome(line + " %")), (line, Outcome(line)));
        }

        string Outcome(string line)
        {
            string path = Save($"%%MatrixMarket matrix {start}\n{line}\n{end}\n");
            try
            {
                return Show(MatrixFile.Read(path));
            }
            catch (MatrixFileException error)
            {
                return error.Message[path.Length..];
            }
        }
    }

    [Fact]
    public void ReadsALargeFileInAnyOrder()
    {
        const int Size = 600;
        int[] order = [.. Enumerable.Range(0, Size * Size)];
        new Random(1).Shuffle(order);
        string entries = string.Concat(order.Select(k => $"{(k / Size) + 1} {(k % Size) + 1} {k + 1}\n"));
        var matrix = MatrixFile.Read(Save($"{Banner}{Size} {Size} {order.Length}\n{entries}"));
        Assert.True(matrix.Values.SequenceEqual([.. Enumerable.Range(1, order.Length)]));
        Assert.True(matrix.ColumnIndices.SequenceEqual([.. Enumerable.Range(0, order.Length).Select(k => k % Size)]));
    }

    [Fact]
    public void CountsLinesAcrossBufferBoundaries()
    {
        // Lines of three bytes put a CRLF across a boundary of any power-of-two buffer, and one line outgrows the buffer.
        string comments = string.Concat(Enumerable.Repeat("%\r\n", 100_000)) + new string('%', 300_000);
        AssertRefused(Save($"{Banner}{comments}\r\n1 1 1\r\n2 1 1"), 100_004, "out of range", path => MatrixFile.Read(path));
    }

    [Fact]
    public void ReadsThePublicSamplesOrRefusesThemByName()
    {
        string[] paths = Directory.GetFiles(SharedFiles.Find("matrices"), "*.mtx", SearchOption.AllDirectories);
        Assert.NotEmpty(paths);
        foreach (string path in paths)
        {
            string[] lines = File.ReadAllLines(path);
            int notFinite = Array.FindIndex(lines, line => line.EndsWith(" nan", StringComparison.Ordinal));
            if (lines[0].Contains("complex", StringComparison.Ordinal) || notFinite >= 0)
            {
                AssertRefused(path, Math.Max(1, notFinite + 1), notFinite < 0 ? "complex" : "finite", path => MatrixFile.Read(path));
                continue;
            }

            var matrix = MatrixFile.Read(path);
            Assert.True(matrix.NonZeroCount > 0, path);
            if (lines[0].Contains(" symmetric", StringComparison.Ordinal))
            {
                Assert.Equal(0, matrix.SkewPart().NonZeroCount);
            }
        }
    }
}
