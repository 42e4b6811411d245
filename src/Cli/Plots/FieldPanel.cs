using ScottPlot;
using ScottPlot.TickGenerators;

namespace GpuSelfDual.Cli.Plots;

/// <summary>The solution on its grid: a curve in 1D, a map in 2D, and a map of the middle plane in 3D.</summary>
internal static class FieldPanel
{
    private const int MostSamples = 800;

    public static void Draw(Plot plot, GridField field)
    {
        var (nx, ny, nz) = field.Sides;
        int[] columns = Samples(nx), rows = Samples(ny);
        string unit = field.IsOnUnitDomain ? "" : " index";
        plot.Title(nz > 1 ? Invariant($"solution at z{unit} = {field.Coordinate(nz / 2, nz):0.##}") : "solution");
        plot.XLabel($"x{unit}");
        if (ny == 1)
        {
            var curve = plot.Add.Scatter(columns.Select(x => new Coordinates(field.Coordinate(x, nx), field[x, 0])).ToArray());
            (curve.LineWidth, curve.MarkerSize) = (2, nx == 1 ? 6 : 0);
            return;
        }

        var values = new double[rows.Length, columns.Length];
        for (int row = 0; row < rows.Length; row++)
        {
            for (int column = 0; column < columns.Length; column++)
            {
                values[row, column] = field[columns[column], rows[^(row + 1)]];
            }
        }

        var extent = new CoordinateRect(
            field.Coordinate(-0.5, nx),
            field.Coordinate(nx - 0.5, nx),
            field.Coordinate(-0.5, ny),
            field.Coordinate(ny - 0.5, ny));
        var map = plot.Add.Heatmap(values);
        map.Colormap = new ScottPlot.Colormaps.Viridis();
        map.Rectangle = extent;
        var fluid = values.Cast<double>().Where(double.IsFinite).DefaultIfEmpty();
        map.ManualRange = ColourRange(fluid.Min(), fluid.Max());
        plot.Add.ColorBar(map).Axis.TickGenerator = new NumericAutomatic { LabelFormatter = value => Invariant($"{value:g4}") };
        plot.Axes.SetLimits(extent);
        plot.HideGrid();
        plot.YLabel($"y{unit}");
    }

    // A field that is constant up to the solver's error would otherwise show that error in full colour.
    private static ScottPlot.Range ColourRange(double least, double greatest)
    {
        double size = Math.Max(Math.Abs(least), Math.Abs(greatest)), margin = size > 0 ? 0.01 * size : 1;
        return greatest - least > margin ? new(least, greatest) : new(least - margin, greatest + margin);
    }

    private static int[] Samples(int count)
    {
        int taken = Math.Min(count, MostSamples);
        return [.. Enumerable.Range(0, taken).Select(i => (int)((i + 0.5) * count / taken))];
    }
}
