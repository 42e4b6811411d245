using GpuSelfDual.Formats.Input;

namespace GpuSelfDual.Formats.Text;

/// <summary>Streams a run of numbers that starts on a new line and follows one Fortran format.</summary>
internal sealed class FortranSection(LineReader lines, FortranFormat format, long total, string name)
{
    private readonly double[] numbers = new double[format.PerLine];
    private int widthSeen = format.Width;
    private long delivered;
    private int position;
    private int count;

    public double Next()
    {
        if (position == count)
        {
            ReadLine();
        }

        delivered++;
        return numbers[position++];
    }

    public int NextInteger(long least, long most)
    {
        double value = Next();
        string hint = value == 0 ? " Harwell-Boeing is 1-based, not 0-based." : "";
        return double.IsInteger(value) && value >= least && value <= most
            ? (int)value
            : throw lines.Error($"Among the {name}, {value} is out of range: it must be {least} to {most}.{hint}");
    }

    private void ReadLine()
    {
        ReadOnlySpan<byte> line;
        do
        {
            if (!lines.Next(out line))
            {
                throw Truncated();
            }
        }
        while (new Words(line).Next().IsEmpty);

        (position, count) = (0, (int)Math.Min(format.PerLine, total - delivered));

        // Numbers end at the right of their fields, so a last line that falls short of the others has lost digits.
        if (lines.LacksLineEnd && line.Length + format.Gap < count * widthSeen)
        {
            throw Truncated();
        }

        int length = line.TrimEnd(" \t"u8).Length + format.Gap;
        widthSeen = length % count == 0 ? Math.Min(widthSeen, length / count) : 0;
        if (!TryReadWords(line))
        {
            ReadFields(line);
        }
    }

    // Many programs separate the numbers by blanks and do not keep to the widths that they declare.
    private bool TryReadWords(ReadOnlySpan<byte> line)
    {
        var words = new Words(line);
        for (int i = 0; i < count; i++)
        {
            var word = words.Next();
            if (!NumberText.TryParseReal(word, out numbers[i]) || IsAmbiguous(word, numbers[i]))
            {
                return false;
            }
        }

        return words.Next().IsEmpty;
    }

    private void ReadFields(ReadOnlySpan<byte> line)
    {
        // Punched cards carry a serial number beyond the last field.
        line = line[..Math.Min(line.Length, format.PerLine * format.Width)].TrimEnd(" \t"u8);
        int found = (line.Length + format.Width - 1) / format.Width;
        if (found != count)
        {
            throw lines.Error($"The line has {found} fields of width {format.Width}, "
                + $"but the header calls for {count} {name} here.");
        }

        Span<byte> field = stackalloc byte[format.Width];
        for (int i = 0; i < count; i++)
        {
            var source = line[(i * format.Width)..Math.Min(line.Length, (i + 1) * format.Width)].Trim((byte)' ');
            var text = field[..source.Length];
            source.CopyTo(text);

            // Old compilers leave a blank for the plus of an exponent.
            if (text.IndexOf((byte)' ') is > 0 and int blank && char.IsAsciiLetter((char)text[blank - 1]))
            {
                text[blank] = (byte)'+';
            }

            if (!NumberText.TryParseReal(text, out numbers[i]))
            {
                throw NumberText.Refusal(lines, source, $" Check that the {name} keep to the format in the header.");
            }

            if (IsAmbiguous(text, numbers[i]))
            {
                throw lines.Error($"{InputFile.Quote(source)} is ambiguous: under the header's format, "
                    + $"Fortran would scale it by a power of ten. Write it with a decimal point and an exponent.");
            }
        }
    }

    // Fortran implies a missing decimal point, and applies a scale factor where the exponent is missing. Other programs do neither.
    private bool IsAmbiguous(ReadOnlySpan<byte> text, double value) =>
        value != 0
        && ((format.Decimals > 0 && !text.Contains((byte)'.'))
            || (format.IsScaled && !text[1..].ContainsAnyExceptInRange((byte)'.', (byte)'9')));

    private MatrixFileException Truncated() => lines.Error($"The file is truncated: "
        + $"it ends after {delivered} of the {total} {name}.");
}
