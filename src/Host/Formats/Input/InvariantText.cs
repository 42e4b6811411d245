using System.Globalization;
using System.Runtime.CompilerServices;

namespace GpuSelfDual.Formats.Input;

/// <summary>An interpolated message whose numbers ignore the locale. Unlike a FormattableString, it can be joined by +.</summary>
[InterpolatedStringHandler]
internal ref struct InvariantText
{
    private DefaultInterpolatedStringHandler text;

    public InvariantText(int literalLength, int formattedCount) => text = new(literalLength, formattedCount, CultureInfo.InvariantCulture);

    /// <summary>For a message that is written only if its check fails.</summary>
    public InvariantText(int literalLength, int formattedCount, bool holds, out bool isNeeded)
    {
        isNeeded = !holds;
        this = holds ? default : new(literalLength, formattedCount);
    }

    public void AppendLiteral(string literal) => text.AppendLiteral(literal);

    public void AppendFormatted<T>(T value, string? format = null) => text.AppendFormatted(value, format);

    public string Finish() => text.ToStringAndClear();
}
