using System.Globalization;
using System.IO.Compression;
using System.Text;

namespace GpuSelfDual.Tests;

/// <summary>Gives each test of the file formats a folder of its own, and ways to fill and check it.</summary>
public abstract class FileTest : IDisposable
{
    protected const string Banner = "%%MatrixMarket matrix coordinate real general\n";

    protected string Folder { get; } = Directory.CreateTempSubdirectory("gpuselfdual-").FullName;

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected static byte[] Gzip(byte[] content)
    {
        var compressed = new MemoryStream();
        using (var gzip = new GZipStream(compressed, CompressionLevel.Fastest))
        {
            gzip.Write(content);
        }

        return compressed.ToArray();
    }

    /// <summary>The matrix as in "1 2; 3 4".</summary>
    protected static string Show(SparseMatrix matrix) => Show(matrix.RowCount, matrix.ColumnCount, (i, j) => matrix[i, j]);

    protected static string Show(IReadOnlyList<double[]> columns) => Show(columns[0].Length, columns.Count, (i, j) => columns[j][i]);

    protected static void AssertRefused(string path, long? line, string cause, Func<string, object> read)
    {
        var error = Assert.Throws<MatrixFileException>(() => read(path));
        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
        Assert.Equal((path, line), (error.Path, error.Line));
        Assert.StartsWith(line is null ? $"{path}: " : $"{path}:{line}: ", error.Message, StringComparison.Ordinal);
    }

    protected string PathOf(string name) => Path.Join(Folder, name);

    protected string Save(string text) => Save(Encoding.UTF8.GetBytes(text));

    protected string Save(byte[] content)
    {
        string path = PathOf(Path.GetRandomFileName());
        File.WriteAllBytes(path, content);
        return path;
    }

    private static string Show(int rows, int columns, Func<int, int, double> entry) => string.Join("; ", Enumerable.Range(0, rows).Select(
        i => string.Join(' ', Enumerable.Range(0, columns).Select(j => entry(i, j).ToString(CultureInfo.InvariantCulture)))));
}
