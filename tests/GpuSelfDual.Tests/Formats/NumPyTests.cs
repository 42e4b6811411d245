using System.IO.Compression;
using static GpuSelfDual.Tests.Samples;

namespace GpuSelfDual.Tests;

public sealed class NumPyTests : FileTest
{
    [Theory]
    [InlineData("csr")]
    [InlineData("csc")]
    [InlineData("coo")]
    public void ReadsSciPyArchives(string format) => Assert.All(
        [Npz(format), Npz(format, CompressionLevel.NoCompression), Gzip(Npz(format))],
        content => Assert.Equal(Matrix, Show(MatrixFile.Read(Save(content)))));

    [Fact]
    public void ReadsEachTypeOrderAndShape()
    {
        Assert.Equal([1.5, -2], VectorFile.Read(Save(Npy<float>("<f4", "2,", [1.5f, -2]))));
        Assert.Equal([-3, 4], VectorFile.Read(Save(Npy<long>("<i8", "1, 2", [-3, 4]))));
        Assert.Equal([258, -1], VectorFile.Read(Save(Npy<byte>(">i2", "2,", [1, 2, 255, 255]))));
        Assert.Equal([200], VectorFile.Read(Save(Zip(new() { ["b.npy"] = Npy<byte>("|u1", "", [200]) }))));
        Assert.Equal("1 2 3; 4 5 6", Show(VectorFile.ReadColumns(Save(Npy<double>("<f8", "2, 3", [1, 2, 3, 4, 5, 6])))));
        Assert.Equal("1 3 5; 2 4 6", Show(MatrixFile.Read(Save(Npy<double>("<f8", "2, 3", [1, 2, 3, 4, 5, 6], columnMajor: true)))));
    }

    [Theory]
    [InlineData("<c16", "1,", "complex")]
    [InlineData("|O", "2,", "objects")]
    [InlineData("<f16", "1,", "unsupported type")]
    [InlineData("<f8", "1, 1, 2", "3 dimensions")]
    [InlineData("<f8", "3,", "truncated")]
    [InlineData("<f8", "1,", "more data")]
    [InlineData("<f8", "2,", "NaN at position 1")]
    [InlineData("<f8", "2000000000,", "can hold")]
    public void RefusesBadArrays(string type, string shape, string cause) =>
        AssertRefused(Save(Npy<double>(type, shape, [1, double.NaN])), null, cause, path => VectorFile.Read(path));

    [Fact]
    public void RefusesBadArchives()
    {
        byte[] flipped = Npz("csr", CompressionLevel.NoCompression);
        flipped[flipped.AsSpan().IndexOf(BitConverter.GetBytes(300.0))] ^= 1;
        Refused(flipped, "damaged");
        Refused(Npz("csr")[..^30], "truncated");
        Refused(Npz("dia"), "tocsr");
        Refused(Zip(new() { ["[Content_Types].xml"] = [] }), "CSV");
        Refused(Npz("csr", change: members => members.Remove("indptr.npy")), "lacks indptr.npy");
        Refused(With("indices.npy", Indices(0, 2, 1, 0, 3)), "out of range");
        Refused(With("indices.npy", Indices(0, 2)), "calls for 5");
        Refused(With("indptr.npy", Indices(0, 3, 2, 5)), "out of range");
        Refused(With("indptr.npy", Indices(0, 2, 3, 4)), "covers 4");
        Refused(With("shape.npy", Indices(3, 4)), "square");
        Refused(With("shape.npy", Indices(50_000_000, 50_000_000)), "MaxEmptyRows");
        Refused(With("data.npy", Npy<double>("<f8", "1000000000,", [1])), "can hold");

        static byte[] With(string name, byte[] content) => Npz("csr", change: members => members[name] = content);
        void Refused(byte[] content, string cause) => AssertRefused(Save(content), null, cause, path => MatrixFile.ReadSystem(path));
    }
}
