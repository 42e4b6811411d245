using GpuSelfDual.Devices.Threading;

namespace GpuSelfDual.Preconditioners.Direct.Frontal;

/// <summary>What LU factors would cost, judged from the first cut of a dissection.</summary>
/// <param name="Entries">Those of both factors.</param>
/// <param name="Multiplications">Those of the elimination.</param>
/// <param name="Cut">That cut, if it was looked for.</param>
internal sealed record FactorForecast(double Entries, double Multiplications, FirstCut Cut = default)
{
    // A cut through a 3D mesh of n unknowns has about n^⅔ of them, or a few times that with several to a point.
    private const double WidestCut = 6;

    // The forecast of the entries is right within this factor.
    private const double Error = 1.6;

    /// <summary>The least that <see cref="Of"/> can find for a connected graph, however narrow its cuts.</summary>
    public static FactorForecast Least(int size, double entries) =>
        new(Math.Min(FillOfLevels(size, size, entries), (double)size * size), entries * entries / (4.0 * size));

    public static bool IsNarrow(int cut, int size) => cut <= WidestCut * Math.Pow(size, 2.0 / 3);

    public static FactorForecast Of(WorkerTeam workers, SparseMatrix a)
    {
        var cut = FirstCut.Of(workers, a);

        // Fitted to grids and meshes. The work may be several times more in a long domain. The first terms decide in 3D.
        double rows = a.RowCount, width = cut.Width, square = width * width * rows / Math.Max(1, cut.Vertices);
        double entries = (14 * square) + FillOfLevels(cut.Vertices, rows, a.NonZeroCount);
        double multiplications = width * ((8 * square) + (12 * rows));
        return new FactorForecast(Math.Min(entries, rows * rows), Math.Min(multiplications, rows * rows * rows / 3), cut);
    }

    /// <summary>The bytes of an entry, or null if the factors will surely exceed the budget. In doubt, the analysis decides.</summary>
    public int? WidthWithin(FactorBudget budget)
    {
        int width = budget.WidthFor(Entries, Cut.Width);
        return width * Entries <= Error * budget.Bytes ? width : null;
    }

    // Each level of the dissection adds about as much as A has, down to pieces as large as a row.
    private static double FillOfLevels(double connected, double rows, double entries) =>
        0.8 * Math.Log2(Math.Max(2, connected * rows / Math.Max(1, entries))) * entries;
}
