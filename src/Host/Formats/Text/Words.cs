namespace GpuSelfDual.Formats.Text;

/// <summary>Splits a line of UTF-8 at blanks.</summary>
internal ref struct Words(ReadOnlySpan<byte> line)
{
    private ReadOnlySpan<byte> rest = line;

    /// <summary>The next word, or nothing at the end of the line or at a % comment.</summary>
    public ReadOnlySpan<byte> Next()
    {
        var text = rest;
        int start = 0;
        while (start < text.Length && IsBlank(text[start]))
        {
            start++;
        }

        int end = start;
        while (end < text.Length && !IsBlank(text[end]) && text[end] != '%')
        {
            end++;
        }

        rest = text[end..];
        return text[start..end];
    }

    // Control characters count, such as the Ctrl-Z that ends a DOS file. NUL does not: it marks a damaged file.
    private static bool IsBlank(byte character) => character is > 0 and <= (byte)' ';
}
