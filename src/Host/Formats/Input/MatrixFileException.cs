using static System.FormattableString;

namespace GpuSelfDual;

/// <summary>
/// A matrix or vector file is damaged, ambiguous, too large or of an unsupported kind. The message reads "file:line: cause".
/// </summary>
public sealed class MatrixFileException : IOException
{
    internal MatrixFileException(string path, long? line, string cause)
        : base(line is null ? $"{path}: {cause}" : Invariant($"{path}:{line}: {cause}"))
    {
        (Path, Line) = (path, line);
    }

    /// <summary>The path as it was given to the reader.</summary>
    public string Path { get; }

    /// <summary>The line at fault, counted from 1. Null for a binary file, and where no one line is to blame.</summary>
    public long? Line { get; }
}
