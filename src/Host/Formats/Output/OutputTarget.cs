using System.Runtime.InteropServices;
using static System.IO.Path;

namespace GpuSelfDual.Formats.Output;

/// <summary>What an output path leads to: a file that can be replaced, or a device, pipe or descriptor that cannot.</summary>
internal sealed partial class OutputTarget
{
    private const int MaxLinks = 40;

    public OutputTarget(string path)
    {
        int links = 0;
        Path = Resolve(GetFullPath(path), ref links);
        if (EndsInDirectorySeparator(path) || Directory.Exists(Path))
        {
            throw new IOException("it is a folder. Name a file in it.");
        }

        IsReplaceable = OperatingSystem.IsWindows()
            ? !Path.StartsWith(@"\\.\", StringComparison.Ordinal)
            : !IsDescriptor(Path) && (!File.Exists(Path) || IsRegularFile(Path));
    }

    /// <summary>The full path with every symbolic link followed.</summary>
    public string Path { get; }

    public bool IsReplaceable { get; }

    /// <summary>A fresh name in the same folder, since only there is a rename atomic.</summary>
    public string TemporaryPath() => Join(GetDirectoryName(Path), $".{GetRandomFileName()}.tmp");

    /// <summary>Throws if the target exists and is protected, which a rename over it would not notice.</summary>
    public void RequirePermission()
    {
        const int WritePermission = 2;
        if (IsReplaceable)
        {
            try
            {
                File.OpenHandle(Path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete).Dispose();
            }
            catch (FileNotFoundException)
            {
                // There is nothing to protect yet.
            }
        }
        else if (!OperatingSystem.IsWindows() && StandardStream() is null && Access(Path, WritePermission) != 0)
        {
            // Opening a named pipe to find out would wait for its reader, and closing it would end that reader's input.
            throw new IOException($"{Marshal.GetLastPInvokeErrorMessage()}.");
        }
    }

    public Stream OpenDirectly()
    {
        if (StandardStream() is { } open)
        {
            return open();
        }

        var stream = new FileStream(Path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        if (stream.CanSeek)
        {
            stream.Seek(0, SeekOrigin.End);
        }

        return stream;
    }

    // Folders are resolved first, since the ".." of a link is relative to the folder that it really is in.
    private static string Resolve(string path, ref int links)
    {
        if (GetDirectoryName(path) is not { } folder)
        {
            return path;
        }

        folder = Resolve(folder, ref links);
        path = Join(folder, GetFileName(path));
        if (IsDescriptor(path) || new FileInfo(path).LinkTarget is not { } target)
        {
            return path;
        }

        return ++links <= MaxLinks
            ? Resolve(GetFullPath(target, folder), ref links)
            : throw new IOException("its symbolic links form a loop.");
    }

    // Such a path names an open descriptor. Even where that is a redirection to a file, the file must stay in place.
    private static bool IsDescriptor(string path) =>
        GetDirectoryName(path) is { } folder
        && (folder == "/dev/fd" || (folder.StartsWith("/proc/", StringComparison.Ordinal) && GetFileName(folder) == "fd"));

    // .NET does not tell a file's type. Devices and pipes have no length, so only an empty file is in doubt.
    private static bool IsRegularFile(string path)
    {
        const int CurrentFolder = -100, TypeWanted = 1, ModeOffset = 28, TypeMask = 0xF000, RegularType = 0x8000;
        Span<byte> status = stackalloc byte[256];
        return new FileInfo(path).Length > 0
            || (OperatingSystem.IsLinux()
                && Statx(CurrentFolder, path, 0, TypeWanted, status) == 0
                && (BitConverter.ToUInt16(status[ModeOffset..]) & TypeMask) == RegularType);
    }

    [LibraryImport("libc", EntryPoint = "access", StringMarshalling = StringMarshalling.Utf8, SetLastError = true)]
    private static partial int Access(string path, int mode);

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(int folder, string path, int flags, uint mask, Span<byte> status);

    // Opening these anew would give a second position in a redirected file, and later output would overwrite ours.
    private Func<Stream>? StandardStream()
    {
        string? folder = GetDirectoryName(Path);
        return folder != "/dev/fd" && folder != $"/proc/{Environment.ProcessId}/fd" ? null : GetFileName(Path) switch
        {
            "1" => Console.OpenStandardOutput,
            "2" => Console.OpenStandardError,
            _ => null,
        };
    }
}
