using System.IO.Compression;

namespace GpuSelfDual.Formats.Output;

/// <summary>Writes a file so that a failure or an interruption leaves the old one as it was.</summary>
internal static class OutputFile
{
    private const string GzipExtension = ".gz";

    /// <summary>The lower-case extension that names the format, before any .gz.</summary>
    public static string ContentExtension(string path) =>
        Path.GetExtension(IsGzip(path) ? path[..^GzipExtension.Length] : path).ToLowerInvariant();

    /// <summary>
    /// Lets <paramref name="write"/> fill a temporary file, gzipped if the name ends in .gz, and then renames it over the
    /// target. Symbolic links are followed. Devices and pipes are written directly. The callback may dispose of its stream.
    /// </summary>
    /// <exception cref="IOException">The file cannot be written.</exception>
    public static void Write(string path, Action<Stream> write) => Attempt(path, target =>
    {
        if (target.IsReplaceable)
        {
            Replace(target, stream => Fill(path, stream, write));
        }
        else
        {
            using var stream = target.OpenDirectly();
            Fill(path, stream, write);
        }
    });

    /// <summary>Throws what <see cref="Write"/> would for want of a folder or a permission, and changes nothing.</summary>
    /// <exception cref="IOException">The file cannot be written.</exception>
    public static void CheckWritable(string path) => Attempt(path, target =>
    {
        if (target.IsReplaceable)
        {
            string temporary = target.TemporaryPath();
            File.OpenHandle(temporary, FileMode.CreateNew, FileAccess.Write, options: FileOptions.DeleteOnClose).Dispose();
        }
    });

    private static bool IsGzip(string path) => path.EndsWith(GzipExtension, StringComparison.OrdinalIgnoreCase);

    private static void Attempt(string path, Action<OutputTarget> action)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        try
        {
            var target = new OutputTarget(path);
            target.RequirePermission();
            action(target);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string cause = error switch
            {
                DirectoryNotFoundException or FileNotFoundException => "its folder does not exist or takes no new files.",
                UnauthorizedAccessException => "permission is denied for the file or its folder.",
                _ => error.Message,
            };
            throw new IOException($"Cannot write {path}: {cause}", error);
        }
    }

    private static void Fill(string path, Stream stream, Action<Stream> write)
    {
        // Level 2 is several times faster than the default, and digits compress little better at any level.
#if NET9_0_OR_GREATER
        using var gzip = IsGzip(path) ? new GZipStream(stream, new ZLibCompressionOptions { CompressionLevel = 2 }) : null;
#else
        using var gzip = IsGzip(path) ? new GZipStream(stream, CompressionLevel.Fastest) : null;
#endif
        write(gzip ?? stream);
    }

    private static void Replace(OutputTarget target, Action<Stream> write)
    {
        string temporary = target.TemporaryPath();
        var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write);
        try
        {
            using (stream)
            {
                if (!OperatingSystem.IsWindows() && File.Exists(target.Path))
                {
                    File.SetUnixFileMode(stream.SafeFileHandle, File.GetUnixFileMode(target.Path));
                }

                write(stream);
            }

            // The data must reach the disk before the name does, or a crash could leave an empty file.
            using (var written = File.OpenHandle(temporary, FileMode.Open, FileAccess.Write))
            {
                RandomAccess.FlushToDisk(written);
            }

            File.Move(temporary, target.Path, overwrite: true);
        }
        catch
        {
            File.Delete(temporary);
            throw;
        }
    }
}
