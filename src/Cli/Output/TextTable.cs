namespace GpuSelfDual.Cli.Output;

/// <summary>A table in plain aligned columns, which reads the same on a terminal and through a pipe.</summary>
internal sealed class TextTable(params string[] headings)
{
    private readonly List<string[]> rows = [headings];

    public void Add(params string[] cells) => rows.Add(cells);

    /// <summary>Writes a blank line and the table.</summary>
    public void Write(TextWriter output)
    {
        output.WriteLine();
        var columns = Enumerable.Range(0, rows[0].Length).Select(column => (
            Width: rows.Max(row => row[column].Length),
            IsNumeric: rows.Skip(1).Any(row => row[column] is ['-' or '>' or (>= '0' and <= '9'), ..]))).ToArray();
        foreach (string[] row in rows)
        {
            var cells =
                row.Zip(columns, (cell, column) => column.IsNumeric ? cell.PadLeft(column.Width) : cell.PadRight(column.Width));
            output.WriteLine(string.Join("  ", cells).TrimEnd());
        }
    }
}
