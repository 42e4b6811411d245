using System.Text;
using GpuSelfDual.Formats.Input;

namespace GpuSelfDual.Formats.Text;

/// <summary>Streams a text file as UTF-8 lines, whatever its Unicode encoding and line ends.</summary>
internal sealed class LineReader
{
    private const int MaxLineLength = 64 << 20;

    private readonly PeekStream text;
    private byte[] buffer = new byte[64 << 10];
    private int start;
    private int end;
    private bool exhausted;

    public LineReader(InputFile input)
    {
        Input = input;
        text = WideEncoding(input.Content.Head) is { } encoding
            ? new PeekStream(input, Encoding.CreateTranscodingStream(input.Content, encoding, Encoding.UTF8))
            : input.Content;
        while (text.Head.StartsWith(Encoding.UTF8.Preamble))
        {
            text.Skip(Encoding.UTF8.Preamble.Length);
        }
    }

    public InputFile Input { get; }

    /// <summary>The start of the text, until the first line is read.</summary>
    public ReadOnlySpan<byte> Head => text.Head;

    /// <summary>The number of the line last read, from 1.</summary>
    public long Number { get; private set; }

    /// <summary>Whether the line last read ran into the end of the file.</summary>
    public bool LacksLineEnd { get; private set; }

    /// <summary>The text already in memory, from the start of the next line. It may end in the middle of one.</summary>
    public ReadOnlySpan<byte> Buffered => buffer.AsSpan(start, end - start);

    /// <summary>Moves past whole lines that the caller has read from <see cref="Buffered"/>.</summary>
    public void Skip(int bytes, int lineCount) => (start, Number) = (start + bytes, Number + lineCount);

    public MatrixFileException Error(InvariantText cause) => Input.Error(Math.Max(Number, 1), cause);

    /// <summary>Gives the next line without its end. The span is valid until the next call.</summary>
    public bool Next(out ReadOnlySpan<byte> line)
    {
        for (int searched = 0; ; Refill())
        {
            var rest = Buffered;
            int found = rest[searched..].IndexOfAny((byte)'\n', (byte)'\r');
            int length = found < 0 ? rest.Length : searched + found;

            // The byte after a line end must be at hand, since it may be the LF of a CRLF.
            if (length + 1 < rest.Length || exhausted)
            {
                line = rest[..length];
                if (rest.IsEmpty)
                {
                    return false;
                }

                LacksLineEnd = found < 0;
                start += length + (found < 0 ? 0 : rest[length..] is [(byte)'\r', (byte)'\n', ..] ? 2 : 1);
                Number++;
                return true;
            }

            searched = length;
        }
    }

    // Without a byte-order mark, the zero bytes of ASCII characters show the width and the order.
    private static Encoding? WideEncoding(ReadOnlySpan<byte> head) => head switch
    {
        [0xFF, 0xFE, 0, 0, ..] or [> 0, 0, 0, 0, > 0, 0, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, > 0, 0, 0, 0, > 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xFF, 0xFE, ..] or [> 0, 0, > 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, > 0, 0, > 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };

    private void Refill()
    {
        if (start > 0)
        {
            buffer.AsSpan(start..end).CopyTo(buffer);
            (start, end) = (0, end - start);
        }
        else if (end == buffer.Length)
        {
            if (end >= MaxLineLength)
            {
                throw Input.Error(Number + 1, $"The line is longer than {MaxLineLength >> 20} MiB. "
                    + $"Put each value on its own line.");
            }

            Array.Resize(ref buffer, 2 * end);
        }

        int count = text.Read(buffer.AsSpan(end));
        end += count;
        exhausted = count == 0;
    }
}
