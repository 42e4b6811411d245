using System.IO.Compression;
using System.Text;

namespace GpuSelfDual.Tests;

public sealed class ReaderFuzzTests : FileTest
{
    private const int Rounds = 300;

    private static readonly byte[][] Originals =
    [
        Encoding.UTF8.GetBytes(Samples.MatrixMarket),
        Encoding.Unicode.GetBytes(Samples.MatrixMarket),
        Gzip(Encoding.UTF8.GetBytes(Samples.MatrixMarket)),
        "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n"u8.ToArray(),
        "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 3\n2 1\n1 3\n3 3\n"u8.ToArray(),
        Encoding.UTF8.GetBytes(Samples.HarwellBoeing),
        Samples.Npz("csr", CompressionLevel.NoCompression),
        Samples.Npz("coo"),
        Samples.Npy<double>("<f8", "3, 1", [1, 2, 3]),
        "Title;\nb1;\"b 2\"\n1,5;2\n;\n-3;1.234,5\n7;8\n"u8.ToArray(),
        ",b\n0,1.5\n1,2\n2,1e3\n"u8.ToArray(),
        .. ToolSamples.WithVectors.Values,
        .. ToolSamples.Alone.Values,
    ];

    private static readonly string[] Insertions =
        ["\n", "\r", " ", "\t", "-", "0", ",", ";", ".", "\"", "%", "(", "e308", "D", "nan", "99999", "2147483647", "99999999999999999999"];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, Originals.Length)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void AMutatedFileIsReadOrRefusedByName(int seed)
    {
        var random = new Random(seed);
        int refused = 0;
        for (int round = 0; round < Rounds; round++)
        {
            byte[] content = Mutate(Originals[seed], random);
            string path = Save(content);
            var options = new ReadOptions { ColumnNumber = round % 5 == 0 ? 2 : null };
            Func<double[]>[] readers =
            [
                () => MatrixFile.Read(path).Values.ToArray(),
                () => [.. VectorFile.ReadColumns(path, round % 2 == 0 ? 3 : null, options).SelectMany(column => column)],
            ];
            foreach (var read in readers)
            {
                var error = Record.Exception(() => Assert.True(read().All(double.IsFinite)));
                Assert.True(error is null or MatrixFileException, $"{Convert.ToBase64String(content)}: {error}");
                refused += error is null ? 0 : 1;
            }
        }

        Assert.InRange(refused, 1, (2 * Rounds) - 1);
    }

    private static byte[] Mutate(byte[] content, Random random)
    {
        for (int changes = random.Next(1, 4); changes > 0 && content.Length > 0; changes--)
        {
            int at = random.Next(content.Length);
            int end = Math.Min(content.Length, at + random.Next(1, 12));
            content = random.Next(10) switch
            {
                0 => content[..at],
                1 => [.. content[..at], .. content[end..]],
                2 => [.. content[..end], .. content[at..]],
                3 or 4 => [.. content[..at], (byte)random.Next(256), .. content[(at + 1)..]],
                5 or 6 => [.. content[..at], (byte)random.Next('0', '9' + 1), .. content[(at + 1)..]],
                _ => [.. content[..at], .. Encoding.ASCII.GetBytes(Insertions[random.Next(Insertions.Length)]), .. content[at..]],
            };
        }

        return content;
    }
}
