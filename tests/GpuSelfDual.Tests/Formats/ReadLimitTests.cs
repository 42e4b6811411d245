using System.IO.Pipes;
using System.Text;

namespace GpuSelfDual.Tests;

public sealed class ReadLimitTests : FileTest
{
    private static readonly byte[] Sample = Encoding.UTF8.GetBytes(Samples.MatrixMarket);

    [Theory]
    [InlineData("coordinate real general\n9 9 100000000\n1 1 1\n", "can hold")]
    [InlineData("coordinate real general\n9 9 9000000000000000000\n1 1 1\n", "can hold")]
    [InlineData("coordinate real general\n50000000 50000000 1\n1 1 1\n", "MaxEmptyRows")]
    [InlineData("coordinate real general\n4294967297 1 1\n1 1 1\n", "must number")]
    [InlineData("array real general\n4294967296 4294967296\n1\n", "can hold")]
    public void RefusesHugeClaimsBeforeAllocating(string text, string cause)
    {
        byte[] content = Encoding.UTF8.GetBytes("%%MatrixMarket matrix " + text);
        foreach (string path in new[] { Save(content), Save(Gzip(content)) })
        {
            AssertAllocatesLittle(() => AssertRefused(path, 2, cause, path => MatrixFile.Read(path)));
            AssertAllocatesLittle(() => Assert.Throws<MatrixFileException>(() => VectorFile.ReadColumns(path)));
        }
    }

    [Theory]
    [InlineData("500000 1 1", 1 << 20, "ReadOptions.MaxBytes")]
    [InlineData("2000000000 1000000 1", long.MaxValue, "of memory")]
    public void RefusesClaimsBeyondTheSizeLimitOrTheMemory(string sizes, long maxBytes, string cause)
    {
        var options = new ReadOptions { MaxBytes = maxBytes, MaxEmptyRows = int.MaxValue };
        string path = Save($"{Banner}{sizes}\n1 1 1\n");
        AssertAllocatesLittle(() => AssertRefused(path, 2, cause, path => VectorFile.ReadColumns(path, null, options)));
    }

    [Fact]
    public void AnExpectedLengthOrAnOptionVouchesForEmptyRows()
    {
        string path = Save(Banner + "1500000 1 1\n7 1 2\n");
        AssertRefused(path, 2, "MaxEmptyRows", path => VectorFile.Read(path));
        AssertRefused(path, 2, "length 3", path => VectorFile.Read(path, 3));
        Assert.Equal(2, VectorFile.Read(path, 1_500_000)[6]);
        Assert.Equal(2, MatrixFile.Read(path, new ReadOptions { MaxEmptyRows = 2_000_000 })[6, 0]);
        AssertRefused(Save(Banner + "100000 100 1\n7 1 2\n"), 2, "MaxEmptyRows", path => VectorFile.ReadColumns(path, 100_000));
    }

    [Fact]
    public void StopsInflatingAtTheSizeLimit()
    {
        string path = Save(Gzip([.. Sample, .. Enumerable.Repeat((byte)'\n', 2_000_000)]));
        AssertRefused(path, null, "ReadOptions.MaxBytes", path => MatrixFile.Read(path, new ReadOptions { MaxBytes = 1_000_000 }));
        Assert.Equal(Samples.Matrix, Show(MatrixFile.Read(path)));
    }

    [Fact]
    public void NoticesGzipThatIsCutAnywhere()
    {
        byte[] whole = Gzip("1.25\n2.5\n3.75\n"u8.ToArray());
        for (int length = 2; length < whole.Length; length++)
        {
            AssertRefused(Save(whole[..length]), null, "truncated", path => VectorFile.Read(path));
        }
    }

    [Fact]
    public void ReadsGzipOfSeveralMembersOrWithPadding() => Assert.All<byte[]>(
        [[.. Gzip(Sample[..60]), .. Gzip(Sample[60..])], [.. Gzip(Sample), .. new byte[100]]],
        content => Assert.Equal(Samples.Matrix, Show(MatrixFile.Read(Save(content)))));

    [Fact]
    public void ReadsPipesWithoutTrustingTheirHeaders()
    {
        Assert.All([Sample, Gzip(Sample), Samples.Npz("csr")], content => Assert.Equal(Samples.Matrix, Show(ReadPiped(content))));
        byte[] claim = Encoding.UTF8.GetBytes(Banner + "9 9 10000000\n1 1 1\n");
        AssertAllocatesLittle(() => Assert.Equal(3, Assert.Throws<MatrixFileException>(() => ReadPiped(claim)).Line));
    }

    [Fact]
    public void CancellationEndsTheWaitForASilentPipe()
    {
        using var pipe = new AnonymousPipeServerStream(PipeDirection.Out);
        using var cancellation = new CancellationTokenSource(100);
        string path = PathOf(pipe);
        Assert.ThrowsAny<OperationCanceledException>(() => MatrixFile.Read(path, null, cancellation.Token));
        Assert.ThrowsAny<OperationCanceledException>(() => VectorFile.Read(Save(Sample), null, null, cancellation.Token));
    }

    private static string PathOf(AnonymousPipeServerStream pipe)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The pipe is named by /dev/fd.");
        return $"/dev/fd/{pipe.GetClientHandleAsString()}";
    }

    private static SparseMatrix ReadPiped(byte[] content)
    {
        using var pipe = new AnonymousPipeServerStream(PipeDirection.Out);
        string path = PathOf(pipe);
        using var readingEnd = pipe.ClientSafePipeHandle;
        pipe.Write(content);
        pipe.SafePipeHandle.Dispose();
        return MatrixFile.Read(path, null, TestContext.Current.CancellationToken);
    }

    private static void AssertAllocatesLittle(Action action)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2 << 20);
    }
}
