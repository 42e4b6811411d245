namespace GpuSelfDual.Formats.Input;

/// <summary>Shows the start of a stream before it is read, since a pipe cannot be rewound, and enforces the size limit.</summary>
internal sealed class PeekStream : ForwardStream
{
    private const int HeadLength = 64 << 10;

    private readonly InputFile input;
    private readonly Stream source;
    private ReadOnlyMemory<byte> head;
    private long total;

    public PeekStream(InputFile input, Stream source)
    {
        (this.input, this.source) = (input, source);
        var start = new byte[HeadLength];
        head = start.AsMemory(0, source.ReadAtLeast(start, start.Length, throwOnEndOfStream: false));
    }

    /// <summary>The unread part of the first bytes.</summary>
    public ReadOnlySpan<byte> Head => head.Span;

    public void Skip(int count) => head = head[count..];

    public override int Read(Span<byte> buffer)
    {
        input.Cancellation.ThrowIfCancellationRequested();
        int count = Math.Min(head.Length, buffer.Length);
        if (count > 0)
        {
            Head[..count].CopyTo(buffer);
            Skip(count);
        }
        else
        {
            count = source.Read(buffer);
        }

        input.RequireWithinLimit(null, total += count);
        return count;
    }
}
