using System.Text.RegularExpressions;
using GpuSelfDual.Formats.Input;

namespace GpuSelfDual.Formats.Text;

/// <summary>The numbers of a table as one dialect reads them, or the first reason why it cannot.</summary>
internal sealed partial class TableReading(LineReader lines, ShapeRequest request, TableDialect dialect)
{
    private readonly List<string> cells = [];
    private readonly List<int> filledCells = [];
    private readonly List<double> values = [];
    private string[] headings = [];
    private bool firstColumnCounts = true;
    private Grouping grouping;

    public TableDialect Dialect => dialect;

    public MatrixFileException? Failure { get; private set; }

    public long FirstLine { get; private set; }

    public int Rows { get; private set; }

    public int Columns => filledCells.Count;

    public int ValueCount => values.Count;

    /// <summary>The first cell that is a number only if its one point or comma groups thousands.</summary>
    public (long Line, string Text)? FirstDoubtful { get; private set; }

    public bool RestsOnDoubtfulGrouping => grouping == Grouping.Doubtful;

    public bool UsesDecimalSeparator { get; private set; }

    /// <summary>Whether a cell is like 05 or -0, as the halves of 1,05 and -0,5 are and whole numbers are not.</summary>
    public bool HasSplitNumber { get; private set; }

    /// <summary>
    /// Whether the first of several columns counts the rows. Two rows show that only by its lack of a heading. In the tool's own
    /// history files the count is data.
    /// </summary>
    public bool HasRowNumbers => firstColumnCounts && filledCells.Count > 1 && headings is not ["iteration", ..]
        && (Rows > 2 || headings is ["", not "", ..]);

    public double this[int row, int column] => values[(row * filledCells.Count) + column];

    /// <summary>Whether a line is words, not a row of numbers gone wrong, which must never be skipped.</summary>
    public static bool IsHeading(string text) => !NumberFirst().IsMatch(text) && !MissingValue().IsMatch(text);

    public static bool IsComment(string line) => line.AsSpan().TrimStart() is ['#' or '%', ..] && !MissingValue().IsMatch(line);

    public void TakeHeading(string line)
    {
        dialect.Split(line, cells);
        headings = [.. cells];
    }

    public void TakeRow(string line)
    {
        dialect.Split(line, cells);
        if (request.ColumnNumber is int number)
        {
            string cell = number <= cells.Count ? cells[number - 1] : "";
            if (Rows == 0 && lines.Input.Options.HeaderLines is null && IsHeading(line) && IsHeading(cell))
            {
                return;
            }

            cells.Clear();
            cells.Add(cell);
        }

        Failure = TakeCells();
    }

    public bool SameNumbersAs(TableReading other) => Rows == other.Rows && values.SequenceEqual(other.values);

    [GeneratedRegex(@"^\P{L}*?\d")]
    private static partial Regex NumberFirst();

    // What programs write for a number that they lack, and spreadsheet errors such as #DIV/0!.
    [GeneratedRegex("""
        ^[\s",;|]*
        (?: [-+]?(?i:nan|inf|infinity|na|n/a|null|none) | [-?\u221E] | \#\p{Lu}[\p{Lu}/0]*[!?] | \#N/?[AVD] )
        \s*(?: $ | [",;|\t] | \s[-+.0-9] )
        """, RegexOptions.CultureInvariant | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex MissingValue();

    private MatrixFileException? TakeCells()
    {
        int filled = 0;
        for (int i = 0; i < cells.Count; i++)
        {
            if (cells[i].Length == 0)
            {
                continue;
            }

            if (!TryAdd(cells[i]))
            {
                return NumberText.Refusal(lines, cells[i], Advice());
            }

            if (Rows == 0)
            {
                filledCells.Add(i);
            }
            else if (filled == filledCells.Count || filledCells[filled] != i)
            {
                return Ragged();
            }

            filled++;
        }

        if (filled == 0 && request.ColumnNumber is not null)
        {
            return lines.Error($"The row has no value in column {request.ColumnNumber}, which ReadOptions.ColumnNumber names.");
        }

        return filled == 0 || filled != filledCells.Count ? Ragged() : EndRow();
    }

    private bool TryAdd(string cell)
    {
        if (!dialect.TryParse(cell, out double value, out var cellGrouping))
        {
            return false;
        }

        if (cellGrouping == Grouping.Doubtful)
        {
            FirstDoubtful ??= (lines.Number, cell);
        }

        if (values.Count == values.Capacity)
        {
            // The list doubles, and the old one lives until it is copied.
            lines.Input.RequireMemory(lines.Number, 3.0 * sizeof(double) * values.Count);
        }

        grouping |= cellGrouping;
        UsesDecimalSeparator |= cell.Contains(dialect.DecimalSeparator);
        HasSplitNumber |= cell is "-0" or ['0', >= '0' and <= '9', ..];
        values.Add(value);
        return true;
    }

    private MatrixFileException? EndRow()
    {
        if (Rows == 0)
        {
            FirstLine = lines.Number;
        }

        firstColumnCounts &= values[0] is 0 or 1 && values[Rows * filledCells.Count] == values[0] + Rows;
        return ++Rows > request.Length
            ? lines.Error($"The file has more than the {request.Length} rows expected. "
                + $"If line {FirstLine} is a heading, set ReadOptions.HeaderLines.")
            : null;
    }

    private string Advice() =>
        (Rows == 0 ? " If this line is a heading, set ReadOptions.HeaderLines." : "")
        + (cells.Count > 1 && request.IsVectors ? " To read one column and ignore the rest, set ReadOptions.ColumnNumber." : "");

    private MatrixFileException Ragged() => Rows == 0
        ? lines.Error($"The row holds no number.")
        : lines.Error($"The row does not fill the same {filledCells.Count} column(s) as line {FirstLine}. "
            + $"Fill in missing values. If line {FirstLine} is a heading, set ReadOptions.HeaderLines.");
}
