using GpuSelfDual.Formats.Binary;
using GpuSelfDual.Formats.Input;
using GpuSelfDual.Formats.Text;

namespace GpuSelfDual.Formats;

/// <summary>Tells a file's format from its first bytes and hands it to that format's reader.</summary>
internal static class FormatDetector
{
    public static FileContent Read(string path, ShapeRequest request, ReadOptions? options, CancellationToken token)
    {
        using var input = new InputFile(path, options ?? new ReadOptions(), token);
        var head = input.Content.Head;
        if (head is [(byte)'P', (byte)'K', 3, 4, ..])
        {
            return new FileContent(NpzReader.Read(input, request));
        }

        if (head.StartsWith(NpyArray.Magic))
        {
            return new FileContent(new NpyArray(input, input.Content, input.MaxLength).ReadDense(request));
        }

        if (DescribeForeign(head) is { } description)
        {
            throw input.Error(null, $"This is {description}.");
        }

        return ReadText(input, request);
    }

    private static FileContent ReadText(InputFile input, ShapeRequest request)
    {
        var lines = new LineReader(input);
        if (lines.Head.IsEmpty && request.Length == 0)
        {
            return new FileContent(new EntryList(input, null, request, new DeclaredShape(0, 1, 0)));
        }

        if (lines.Head.IsEmpty)
        {
            throw input.Error(1, $"The file is empty.");
        }

        if (MatrixMarketHeader.IsIn(lines.Head))
        {
            return new FileContent(MatrixMarketReader.Read(lines, request));
        }

        if (lines.Head.Contains((byte)0))
        {
            throw input.Error(null, $"The file holds NUL bytes, so it is damaged or in an unknown binary format. "
                + $"Save it as Matrix Market, .npz or .npy.");
        }

        if (HarwellBoeingHeader.IsIn(lines.Head))
        {
            return HarwellBoeingReader.Read(lines, request);
        }

        return request.IsVectors
            ? new FileContent(TableReader.Read(lines, request))
            : throw input.Error(1, $"The file has neither a Matrix Market banner nor a whole Harwell-Boeing header. A list of "
                + $"1-based 'row column value' lines needs '%%MatrixMarket matrix coordinate real general' and a line 'rows "
                + $"columns entries' above it.");
    }

    private static string? DescribeForeign(ReadOnlySpan<byte> head) => head switch
    {
        [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, ..] => "bzip2 data. Decompress it first",
        [0xFD, (byte)'7', (byte)'z', ..] => "xz data. Decompress it first",
        [0x28, 0xB5, 0x2F, 0xFD, ..] => "Zstandard data. Decompress it first",
        [0x1F, 0x8B, ..] => "gzip data inside gzip data. Decompress it once first",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "an Excel workbook. Save the sheet as CSV",
        [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => "an HDF5 file. Export the data as Matrix Market, .npz or .npy",
        _ when head.StartsWith("MATLAB "u8) && head.Contains((byte)0) => "a MATLAB file. Export the data as Matrix Market",
        _ when head.Length > 512 && head[257..].StartsWith("ustar"u8) => "a tar archive. Unpack it and pass the file inside",
        _ => null,
    };
}
