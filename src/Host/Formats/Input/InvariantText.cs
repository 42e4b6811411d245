using System.Globalization;
using System.Runtime.CompilerServices;

namespace GpuSelfDual.Formats.Input;

/// <summary>An interpolated message whose numbers ignore the locale. Unlike a FormattableString, it can be joined by +.</summary>
[InterpolatedStringHandler]
internal ref struct InvariantText(int literalLength, int formattedCount)
{
    private DefaultInterpolatedStringHandler text = new(literalLength, formattedCount, CultureInfo.InvariantCulture);

    public void AppendLiteral(string literal) => text.AppendLiteral(literal);

    public void AppendFormatted<T>(T value, string? format = null) => text.AppendFormatted(value, format);

    public string Finish() => text.ToStringAndClear();
}
