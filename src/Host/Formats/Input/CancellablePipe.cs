namespace GpuSelfDual.Formats.Input;

/// <summary>Reads a pipe so that cancellation ends the wait for a silent writer.</summary>
internal sealed class CancellablePipe(Stream pipe, CancellationToken token) : ForwardStream
{
    // An abandoned read may still finish later, so it gets a buffer of its own.
    private readonly byte[] received = new byte[64 << 10];

    public override int Read(Span<byte> buffer)
    {
        var read = pipe.ReadAsync(received, 0, Math.Min(buffer.Length, received.Length), token);
        int count = read.WaitAsync(token).GetAwaiter().GetResult();
        received.AsSpan(0, count).CopyTo(buffer);
        return count;
    }
}
