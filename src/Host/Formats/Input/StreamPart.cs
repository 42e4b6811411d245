namespace GpuSelfDual.Formats.Input;

/// <summary>The next so many bytes of a stream.</summary>
internal sealed class StreamPart(Stream source, long length) : ForwardStream
{
    public long Left { get; private set; } = length;

    public override int Read(Span<byte> buffer)
    {
        int count = Left == 0 ? 0 : source.Read(buffer[..(int)Math.Min(buffer.Length, Left)]);
        Left -= count;
        return count;
    }

    /// <summary>Moves past the rest. Returns false if the source ends before it does.</summary>
    public bool Skip()
    {
        CopyTo(Null);
        return Left == 0;
    }
}
