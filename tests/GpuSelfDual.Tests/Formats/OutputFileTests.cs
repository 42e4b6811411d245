using System.IO.Pipes;
using System.Runtime.Versioning;
using GpuSelfDual.Formats.Output;

namespace GpuSelfDual.Tests;

public sealed class OutputFileTests : FileTest
{
    [Theory]
    [InlineData("old")]
    [InlineData("")]
    public void AFailedWriteLeavesTheOldFileAndNothingElse(string old)
    {
        Assert.SkipWhen(old.Length == 0 && OperatingSystem.IsMacOS(), "An empty file is written in place there.");
        string path = Save(old);
        Assert.Throws<OperationCanceledException>(() => OutputFile.Write(path, stream =>
        {
            stream.Write(new byte[100_000]);
            throw new OperationCanceledException();
        }));
        Assert.Equal(old, File.ReadAllText(path));
        Assert.Equal([path], Directory.GetFiles(Folder));
    }

    [Fact]
    public void TheCheckChangesNothing()
    {
        string path = Save("old");
        var written = File.GetLastWriteTimeUtc(path);
        OutputFile.CheckWritable(path);
        OutputFile.CheckWritable(PathOf("new"));
        Assert.Equal(("old", written), (File.ReadAllText(path), File.GetLastWriteTimeUtc(path)));
        Assert.Equal([path], Directory.GetFiles(Folder));
    }

    [Fact]
    public void TheCheckAndTheWriteNameAnUnwritablePath()
    {
        string[] paths = [Folder, PathOf("absent/x"), PathOf("absent/"), Path.Join(Save("file"), "x"), PathOf(new string('n', 300))];
        foreach (string path in paths)
        {
            Assert.Contains(path, Assert.Throws<IOException>(() => OutputFile.CheckWritable(path)).Message, StringComparison.Ordinal);
            Assert.Contains(path, Assert.Throws<IOException>(() => WriteNew(path)).Message, StringComparison.Ordinal);
        }
    }

    [Fact]
    [UnsupportedOSPlatform("windows")]
    public void WritesThroughLinksAndKeepsPermissions()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Links need a privilege there.");
        Directory.CreateDirectory(PathOf("real/inner"));
        Directory.CreateSymbolicLink(PathOf("shortcut"), "real/inner");
        File.CreateSymbolicLink(PathOf("real/inner/link"), "../target");
        WriteNew(PathOf("shortcut/link"));
        File.SetUnixFileMode(PathOf("real/target"), UnixFileMode.UserRead | UnixFileMode.UserWrite);
        WriteNew(PathOf("shortcut/link"));
        Assert.Equal("new", File.ReadAllText(PathOf("real/target")));
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(PathOf("real/target")));
        Assert.Equal("../target", new FileInfo(PathOf("real/inner/link")).LinkTarget);

        File.CreateSymbolicLink(PathOf("loop"), "loop");
        Assert.Throws<IOException>(() => OutputFile.CheckWritable(PathOf("loop")));
    }

    [Fact]
    public void DevicesAndDescriptorsAreNotReplaced()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The paths are those of Linux.");
        Assert.All(["/dev/null", "/dev/stdout"], path => Assert.False(new OutputTarget(path).IsReplaceable));

        string redirected = Save("old ");
        using var handle = File.OpenHandle(redirected, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        WriteNew($"/dev/fd/{handle.DangerousGetHandle()}");
        Assert.Equal("old new", File.ReadAllText(redirected));

        using var pipe = new AnonymousPipeServerStream(PipeDirection.In);
        string path = $"/dev/fd/{pipe.GetClientHandleAsString()}";
        OutputFile.CheckWritable(path);
        WriteNew(path);
        pipe.DisposeLocalCopyOfClientHandle();
        Assert.Equal("new", new StreamReader(pipe).ReadToEnd());
    }

    private static void WriteNew(string path) => OutputFile.Write(path, stream =>
    {
        using var writer = new StreamWriter(stream);
        writer.Write("new");
    });
}
