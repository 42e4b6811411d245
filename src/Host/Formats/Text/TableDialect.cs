using System.Text;
using System.Text.RegularExpressions;

namespace GpuSelfDual.Formats.Text;

/// <summary>How a cell's digits are grouped in thousands by a point or a comma.</summary>
[Flags]
internal enum Grouping
{
    None = 0,

    /// <summary>As in 1,234, where the mark could be a decimal separator instead.</summary>
    Doubtful = 1,

    /// <summary>As in 1,234.5 or 1,234,567.</summary>
    Certain = 2,
}

/// <summary>One way to spell a table: what separates its cells, where ' ' is any run of blanks, and its decimals.</summary>
internal readonly partial record struct TableDialect(char Delimiter, char DecimalSeparator)
{
    private const int MaxNumberLength = 1024;

    /// <summary>Splits a line into trimmed cells without their quotes.</summary>
    public void Split(string line, List<string> cells)
    {
        cells.Clear();
        bool quoted = false;
        for (int start = 0, i = 0; i <= line.Length; i++)
        {
            if (i == line.Length || (!quoted && (line[i] == Delimiter || (Delimiter == ' ' && line[i] == '\t'))))
            {
                if (Delimiter != ' ' || i > start)
                {
                    string cell = line[start..i].Trim();
                    cells.Add(cell is ['"', .., '"'] ? cell[1..^1].Trim() : cell);
                }

                start = i + 1;
            }
            else if (line[i] == '"')
            {
                quoted = !quoted;
            }
        }
    }

    public bool TryParse(string cell, out double value, out Grouping grouping)
    {
        (value, grouping) = (0, Grouping.None);
        if (cell.Length > MaxNumberLength)
        {
            return false;
        }

        cell = cell.Replace('\u2212', '-');
        if (TryParseUngrouped(cell, out value))
        {
            return true;
        }

        var match = GroupedNumber().Match(cell);
        var marks = match.Groups["mark"];
        if (!match.Success || marks.Value[0] == DecimalSeparator)
        {
            return false;
        }

        if (marks.Value is "." or ",")
        {
            grouping = marks.Length + marks.Index + 3 < cell.Length ? Grouping.Certain : Grouping.Doubtful;
        }

        return TryParseUngrouped(cell.Replace(marks.Value, "", StringComparison.Ordinal), out value);
    }

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}(?<mark>[.,' \u00A0\u2009\u2019\u202F])[0-9]{3}(?:\k<mark>[0-9]{3})*"
        + @"(?:(?!\k<mark>)[.,][0-9]+)?$")]
    private static partial Regex GroupedNumber();

    private bool TryParseUngrouped(string cell, out double value)
    {
        value = 0;
        if (DecimalSeparator == ',' && (cell.Contains('.') || cell.EndsWith(',')))
        {
            return false;
        }

        Span<byte> text = stackalloc byte[cell.Length];
        Encoding.ASCII.GetBytes(cell, text);
        text.Replace((byte)DecimalSeparator, (byte)'.');
        return NumberText.TryParseReal(text, out value);
    }
}
