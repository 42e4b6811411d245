using GpuSelfDual.Formats.Input;

namespace GpuSelfDual.Formats.Text;

/// <summary>Says what the columns of a table are: row numbers, vectors, a dense matrix, or rows, columns and values.</summary>
internal sealed class TableLayout(LineReader lines, ShapeRequest request, TableReading table)
{
    private const int TripletWidth = 3;

    private readonly InputFile input = lines.Input;

    public static EntryList Read(LineReader lines, ShapeRequest request)
    {
        var layout = new TableLayout(lines, request, TableReader.Read(lines, request));
        return request.IsVectors ? layout.Dense(layout.SkipRowNumbers()) : layout.Matrix();
    }

    private EntryList Matrix()
    {
        // A square table has no column to spare, and the rows of a diagonal matrix's triplets count up too.
        bool isSquare = table.Rows == table.Columns;
        int skipped = isSquare || AreTriplets(0) ? 0 : SkipRowNumbers();
        if (!AreTriplets(skipped))
        {
            return table.Rows == table.Columns - skipped || (request.Kind == ShapeKind.Matrix && table.Columns - skipped > 1)
                ? Dense(skipped)
                : throw input.Error(table.FirstLine, $"The file has neither a Matrix Market banner nor a whole Harwell-Boeing header, "
                    + $"and its {table.Rows} by {table.Columns} numbers are neither a square matrix nor 'row column value' lines.");
        }

        return table.Rows != TripletWidth
            ? Triplets(skipped)
            : throw input.Error(table.FirstLine, $"These three lines are ambiguous: they may be a dense matrix, or 'row column value' "
                + $"lines. Save the matrix as Matrix Market.");
    }

    // A sparse vector's triplets have a column of ones beside the row numbers.
    private int SkipRowNumbers()
    {
        if (!table.HasRowNumbers || input.Options.KeepRowNumbers)
        {
            return 0;
        }

        bool isSparse = request.IsVectors && table.Columns == TripletWidth && AllRows(row => table[row, 1] == table[0, 0]);
        string columns = isSparse
            ? "The first two columns hold row and column numbers, and were"
            : "The first column holds row numbers, and was";
        input.Note($"{columns} skipped. If that is data, set ReadOptions.KeepRowNumbers.");
        return isSparse ? 2 : 1;
    }

    private bool AllRows(Func<int, bool> holds) => Enumerable.Range(0, table.Rows).All(holds);

    private bool AreTriplets(int skipped) => table.Columns - skipped == TripletWidth
        && AllRows(row => IsIndex(table[row, skipped]) && IsIndex(table[row, skipped + 1]));

    private static bool IsIndex(double value) => double.IsInteger(value) && value is >= 0 and < int.MaxValue;

    private EntryList Dense(int skipped)
    {
        var shape = new DeclaredShape(table.Rows, table.Columns - skipped, (long)table.Rows * (table.Columns - skipped));

        // A missing row shows at the end of the file, a surplus column at its start.
        long line = request.LengthFits(shape.Rows, shape.Columns) ? table.FirstLine : lines.Number;
        var entries = new EntryList(input, line, request with { ColumnNumber = request.ColumnNumber is null ? null : 1 }, shape);
        for (int row = 0; row < table.Rows; row++)
        {
            for (int column = 0; column < shape.Columns; column++)
            {
                entries.Add(row, column, table[row, skipped + column]);
            }
        }

        return entries;
    }

    private EntryList Triplets(int skipped)
    {
        int Row(int k) => (int)table[k, skipped];
        int Column(int k) => (int)table[k, skipped + 1];
        if (table[0, skipped + 2] == table.Rows - 1 && AllRows(k => Row(k) <= Row(0) && Column(k) <= Column(0)))
        {
            throw input.Error(table.FirstLine, $"This looks like a line of sizes, but the banner that tells the symmetry is missing. "
                + $"Put one above it, such as '%%MatrixMarket matrix coordinate real general'.");
        }

        int origin = AllRows(k => Row(k) > 0 && Column(k) > 0) ? 1 : 0;
        long Side(Func<int, int> index) => Enumerable.Range(0, table.Rows).Max(index) + 1L - origin;
        var entries = new EntryList(input, table.FirstLine, request, new DeclaredShape(Side(Row), Side(Column), table.Rows));
        for (int k = 0; k < table.Rows; k++)
        {
            entries.Add(Row(k) - origin, Column(k) - origin, table[k, skipped + 2]);
        }

        bool isTriangle = AllRows(k => Row(k) <= Column(k)) != AllRows(k => Row(k) >= Column(k));
        string warning = isTriangle ? " They fill one triangle only. If A is symmetric, save it whole or as Matrix Market." : "";
        input.Note($"The lines were read as {origin}-based 'row column value'.{warning}");
        return entries;
    }
}
