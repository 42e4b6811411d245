using System.IO.Compression;

namespace GpuSelfDual.Formats.Input;

/// <summary>
/// Inflates gzip and notices when it was cut off, which <see cref="GZipStream"/> takes for a normal end. At the end it feeds
/// in one more gzip member: that inflates correctly only if the member before it was complete.
/// </summary>
internal sealed class StrictGzipStream : ForwardStream
{
    private readonly InputFile input;
    private readonly Feed feed;
    private readonly GZipStream gzip;
    private bool finished;

    public StrictGzipStream(InputFile input, Stream compressed)
    {
        this.input = input;
        feed = new Feed { Source = compressed };
        gzip = new GZipStream(feed, CompressionMode.Decompress);
    }

    private static ReadOnlySpan<byte> Probe => "end of the file"u8;

    public override int Read(Span<byte> buffer)
    {
        if (finished || buffer.IsEmpty)
        {
            return 0;
        }

        try
        {
            int count = gzip.Read(buffer);
            finished = count == 0;

            // Stopping short of the source's end means that padding follows a complete member.
            return finished && feed.Ended && !ProbeInflates() ? throw new InvalidDataException() : count;
        }
        catch (InvalidDataException)
        {
            throw input.Error(null, $"The gzip data is truncated or damaged. Copy or download the file again.");
        }
    }

    protected override void Dispose(bool disposing)
    {
        gzip.Dispose();
        feed.Dispose();
        base.Dispose(disposing);
    }

    private bool ProbeInflates()
    {
        var member = new MemoryStream();
        using (var writer = new GZipStream(member, CompressionLevel.Fastest, leaveOpen: true))
        {
            writer.Write(Probe);
        }

        member.Position = 0;
        feed.Source = member;
        Span<byte> inflated = stackalloc byte[Probe.Length + 1];
        return inflated[..gzip.ReadAtLeast(inflated, inflated.Length, throwOnEndOfStream: false)].SequenceEqual(Probe);
    }

    private sealed class Feed : ForwardStream
    {
        public required Stream Source { get; set; }

        public bool Ended { get; private set; }

        public override int Read(Span<byte> buffer)
        {
            int count = Source.Read(buffer);
            Ended |= count == 0 && !buffer.IsEmpty;
            return count;
        }
    }
}
