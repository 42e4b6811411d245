using System.Globalization;
using System.Text.RegularExpressions;
using GpuSelfDual.Formats.Input;

namespace GpuSelfDual.Formats.Text;

/// <summary>A Fortran format of one repeated field, such as (16I5) or (1P,4D20.12).</summary>
internal sealed partial record FortranFormat(int PerLine, int Width, int Decimals, bool IsScaled)
{
    /// <summary>The blanks that end each field, which the last of a line may lack.</summary>
    public int Gap { get; private init; }

    public static FortranFormat Parse(LineReader lines, string text)
    {
        var match = Pattern().Match(text.ToUpperInvariant());
        var format = new FortranFormat(
            Part("repeat", 1), Part("skip", 0) + Part("width", 0) + Part("gap", 0), Part("decimals", 0), Part("scale", 0) != 0)
        {
            Gap = Part("gap", 0),
        };
        return format is { PerLine: > 0, Width: > 0 }
            ? format
            : throw lines.Error($"The Fortran format {InputFile.Quote(text)} is not one repeated field, "
                + $"such as (16I5) or (1P,4D20.12).");

        int Part(string name, int absent) =>
            match.Groups[name].Success ? int.Parse(match.Groups[name].ValueSpan, CultureInfo.InvariantCulture) : absent;
    }

    [GeneratedRegex("""
        ^\( (?:(?<scale>-?[0-9]{1,2})P,?)? (?<repeat>[0-9]{1,4})?
        (?:\( (?:(?<skip>[0-9]{1,2})X,?)? (?:(?<scale>-?[0-9]{1,2})P,?)? )?
        (?: I(?<width>[0-9]{1,2})(?:\.[0-9]+)? | (?:[DEFG]|ES|EN)(?<width>[0-9]{1,2})(?:\.(?<decimals>[0-9]{1,2}))?(?:E[0-9])? )
        (?:,?(?<gap>[0-9]{1,2})X)? \)+$
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Pattern();
}
