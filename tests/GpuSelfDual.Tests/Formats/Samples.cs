using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;

namespace GpuSelfDual.Tests;

/// <summary>One small matrix in each format, built without the library's writers.</summary>
internal static class Samples
{
    public const string Matrix = "1.5 0 -2; 0 300 0; 4 0 0.25";

    public const string MatrixMarket = """
        %%MatrixMarket matrix coordinate real general
        % größe
        3 3 5
        1 1 1.5
        3 1 4
        2 2 3e2
        1 3 -2
        3 3 .25

        """;

    // The fields touch, and an exponent has a blank for its plus.
    public const string HarwellBoeing = """
        A small matrix with two right-hand sides                                SAMPLE
                     6             1             1             2             2
        RUA                        3             3             5             0
        (4I1)           (8I1)           (1P,3D9.3)          (4F4.1)
        F                          2             0
        1346
        13213
        1.500D+004.000D 003.000D+02
        -.200D+012.500D-01
         1.0 2.0 3.0-4.0
        -5.0-6.5

        """;

    public static byte[] Npy<T>(string type, string shape, T[] values, bool columnMajor = false)
        where T : struct
    {
        string header = $"{{'descr': '{type}', 'fortran_order': {columnMajor}, 'shape': ({shape}), }}\n";
        byte[] start = [0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0, .. Encoding.ASCII.GetBytes(header)];
        return [.. start, .. MemoryMarshal.AsBytes(values.AsSpan())];
    }

    public static byte[] Indices(params int[] values) => Npy("<i4", $"{values.Length},", values);

    public static byte[] Npz(
        string format, CompressionLevel level = CompressionLevel.Optimal, Action<Dictionary<string, byte[]>>? change = null)
    {
        var members = new Dictionary<string, byte[]>
        {
            ["format.npy"] = Npy("|S3", "", Encoding.ASCII.GetBytes(format)),
            ["shape.npy"] = Npy<long>("<i8", "2,", [3, 3]),
            ["data.npy"] = Npy<double>("<f8", "5,", format == "csr" ? [1.5, -2, 300, 4, 0.25] : [1.5, 4, 300, -2, 0.25]),
            [format == "coo" ? "row.npy" : "indices.npy"] = Indices(0, 2, 1, 0, 2),
            [format == "coo" ? "col.npy" : "indptr.npy"] = format == "coo" ? Indices(0, 0, 1, 2, 2) : Indices(0, 2, 3, 5),
        };
        change?.Invoke(members);
        return Zip(members, level);
    }

    public static byte[] Zip(Dictionary<string, byte[]> members, CompressionLevel level = CompressionLevel.Optimal)
    {
        var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var (name, content) in members)
            {
                var entry = archive.CreateEntry(name, level);
                entry.LastWriteTime = new DateTime(2020, 1, 1);
                using var stream = entry.Open();
                stream.Write(content);
            }
        }

        return bytes.ToArray();
    }
}
