using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using GpuSelfDual.Formats.Input;

namespace GpuSelfDual.Formats.Binary;

/// <summary>Streams the elements of an array in NumPy's .npy format.</summary>
internal sealed partial class NpyArray
{
    private readonly InputFile input;
    private readonly Stream stream;
    private readonly string name;
    private readonly bool isBigEndian;
    private readonly bool isColumnMajor;
    private readonly char kind;
    private readonly int itemSize;
    private readonly byte[] buffer = new byte[32 << 10];
    private int position;
    private int end;
    private long buffered;

    /// <summary>Reads the header of a stream of at most <paramref name="maxLength"/> bytes.</summary>
    public NpyArray(InputFile input, Stream stream, double maxLength, string name = "The array")
    {
        (this.input, this.stream, this.name) = (input, stream, name);
        string header = ReadHeader();
        var (type, shape, order) = (TypeEntry().Match(header), ShapeEntry().Match(header), OrderEntry().Match(header));
        if (!type.Success || !shape.Success || !order.Success)
        {
            throw input.Error(null, $"{name} has a damaged .npy header, or holds objects or records. Save it as float64.");
        }

        (isBigEndian, kind) = (type.Groups["order"].Value == ">", type.Groups["kind"].Value[0]);
        itemSize = int.Parse(type.Groups["size"].ValueSpan, CultureInfo.InvariantCulture);
        isColumnMajor = order.Groups[1].Value == "True";
        Shape = [.. shape.Groups["size"].Captures.Select(size => long.Parse(size.ValueSpan, CultureInfo.InvariantCulture))];
        if (kind == 'c')
        {
            throw input.ComplexError(null);
        }

        if ((kind, itemSize) is not (('f', 2 or 4 or 8) or ('i' or 'u', 1 or 2 or 4 or 8) or ('b', 1) or ('S' or 'U', > 0)))
        {
            throw input.Error(null, $"{name} has the unsupported type {kind}{itemSize}. Save it as float64.");
        }

        double count = Shape.Aggregate(1.0, (product, size) => product * size);
        if (count * itemSize > maxLength)
        {
            throw input.Error(null, $"{name} announces {count:F0} values, more than the file can hold. "
                + $"It is truncated or damaged.");
        }

        input.RequireWithinLimit(null, count * itemSize);
        Count = (long)count;
    }

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public long[] Shape { get; }

    public long Count { get; }

    /// <summary>Reads the whole array as a vector or a dense matrix.</summary>
    public EntryList ReadDense(ShapeRequest request)
    {
        (long rows, long columns) = Shape switch
        {
            [] => (1, 1),
            [long length] => (length, 1),
            [long height, long width] => (height, width),
            _ => throw input.Error(null, $"{name} has {Shape.Length} dimensions, but a vector has one and a matrix two."),
        };
        var entries = new EntryList(input, null, request, new DeclaredShape(rows, columns, Count));
        for (int k = 0; k < Count; k++)
        {
            (int major, int minor) = Math.DivRem(k, (int)(isColumnMajor ? rows : columns));
            entries.Add(isColumnMajor ? minor : major, isColumnMajor ? major : minor, Next());
        }

        return entries;
    }

    public string ReadText()
    {
        if (kind is not ('S' or 'U') || Count != 1)
        {
            throw input.Error(null, $"{name} must hold one string.");
        }

        var text = Fill(kind == 'U' ? 4 * itemSize : itemSize);
        RequireEnd();
        return Encoding.Latin1.GetString(text).Replace("\0", "", StringComparison.Ordinal);
    }

    /// <summary>The next of the <see cref="Count"/> elements.</summary>
    public double Next()
    {
        if (position == end)
        {
            Refill();
        }

        var item = buffer.AsSpan(position, itemSize);
        position += itemSize;
        if (isBigEndian)
        {
            item.Reverse();
        }

        double value = (kind, itemSize) switch
        {
            ('f', 8) => BinaryPrimitives.ReadDoubleLittleEndian(item),
            ('f', 4) => BinaryPrimitives.ReadSingleLittleEndian(item),
            ('f', _) => (double)BinaryPrimitives.ReadHalfLittleEndian(item),
            ('i', 8) => BinaryPrimitives.ReadInt64LittleEndian(item),
            ('i', 4) => BinaryPrimitives.ReadInt32LittleEndian(item),
            ('i', 2) => BinaryPrimitives.ReadInt16LittleEndian(item),
            ('i', _) => (sbyte)item[0],
            ('u', 8) => BinaryPrimitives.ReadUInt64LittleEndian(item),
            ('u', 4) => BinaryPrimitives.ReadUInt32LittleEndian(item),
            ('u', 2) => BinaryPrimitives.ReadUInt16LittleEndian(item),
            _ => item[0],
        };
        return double.IsFinite(value)
            ? value
            : throw input.Error(null, $"{name} has {value} at position {buffered - 1 - ((end - position) / itemSize)} "
                + $"(0-based). Every entry must be a finite number.");
    }

    public int NextInteger(long least, long most)
    {
        double value = Next();
        return double.IsInteger(value) && value >= least && value <= most
            ? (int)value
            : throw input.Error(null, $"{name} holds {value}, which is out of range: it must be {least} to {most}.");
    }

    [GeneratedRegex("""['"]descr['"]\s*:\s*['"](?<order>[<>|=]?)(?<kind>[A-Za-z])(?<size>[0-9]{1,3})['"]""")]
    private static partial Regex TypeEntry();

    [GeneratedRegex("""['"]shape['"]\s*:\s*\(\s*(?:(?<size>[0-9]{1,18})L?\s*(?:,\s*|(?=\))))*\)""")]
    private static partial Regex ShapeEntry();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex OrderEntry();

    private string ReadHeader()
    {
        var start = Fill(Magic.Length + 2);
        if (!start.StartsWith(Magic) || start[Magic.Length] is not (1 or 2 or 3))
        {
            throw input.Error(null, $"{name} is not in version 1, 2 or 3 of NumPy's .npy format.");
        }

        uint length = start[Magic.Length] == 1
            ? BinaryPrimitives.ReadUInt16LittleEndian(Fill(2))
            : BinaryPrimitives.ReadUInt32LittleEndian(Fill(4));
        return length <= buffer.Length
            ? Encoding.Latin1.GetString(Fill((int)length))
            : throw input.Error(null, $"{name} claims a .npy header of {length} bytes. The file is damaged.");
    }

    private void Refill()
    {
        if (kind is 'S' or 'U')
        {
            throw input.Error(null, $"{name} holds strings, not numbers. Save it as float64.");
        }

        int items = (int)Math.Min(Count - buffered, buffer.Length / itemSize);
        (position, end) = (0, Fill(items * itemSize).Length);
        buffered += items;
        if (buffered == Count)
        {
            RequireEnd();
        }
    }

    private Span<byte> Fill(int length)
    {
        input.Cancellation.ThrowIfCancellationRequested();
        var bytes = buffer.AsSpan(0, length);
        return stream.ReadAtLeast(bytes, length, throwOnEndOfStream: false) == length
            ? bytes
            : throw input.Error(null, $"{name} is truncated. Copy or save the file again.");
    }

    // Reading to the end also makes gzip and zip verify their checksums.
    private void RequireEnd()
    {
        if (stream.ReadByte() >= 0)
        {
            throw input.Error(null, $"{name} has more data than the {Count} values that its header announces.");
        }
    }
}
