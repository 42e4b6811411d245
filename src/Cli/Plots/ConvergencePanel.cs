using GpuSelfDual.Cli.Output;
using ScottPlot;
using ScottPlot.TickGenerators;

namespace GpuSelfDual.Cli.Plots;

/// <summary>Residual histories on a logarithmic scale.</summary>
internal static class ConvergencePanel
{
    private const int MostMarkers = 60, MostLegendEntries = 16, MostTicks = 12, MostRims = 4, Rim = 4;

    // Curves this near, in decades, are one line to the eye.
    private const double Indistinct = 0.05;

    // An exact zero, or a diverging method, would otherwise flatten every other curve.
    private const double LeastExponent = -17, GreatestExponent = 6;

    public static void Draw(Plot plot, string title, IReadOnlyList<History> curves, double tolerance)
    {
        double[][] exponents = [.. curves.Select(curve => curve.Residuals.Select(Exponent).ToArray())];
        int longest = curves.Max(curve => curve.FirstIteration + curve.Residuals.Count) - 1;
        foreach (var (index, curve) in exponents.Index())
        {
            var line =
                plot.Add.Scatter([.. Enumerable.Range(curves[index].FirstIteration, curve.Length).Select(i => (double)i)], curve);
            line.LegendText = index < MostLegendEntries ? curves[index].Name : "";
            line.LineWidth = 2;
            line.LinePattern = index < plot.Add.Palette.Colors.Length ? LinePattern.Solid : LinePattern.DenselyDashed;
            line.MarkerSize = longest <= MostMarkers ? 6 : 0;

            // A curve is wider by a rim for each later one that would hide it.
            int covers = Math.Min(MostRims, exponents.Skip(index + 1).Count(later => Covers(later, curve)));
            line.LineWidth += Rim * covers;
            line.MarkerSize += line.MarkerSize > 0 ? Rim * covers : 0;
        }

        if (tolerance > 0)
        {
            plot.Add.HorizontalLine(Exponent(tolerance), 1, Colors.Gray, LinePattern.Dashed);
        }

        double bottom =
            Math.Floor(exponents.Select(curve => curve.Min()).Append(tolerance > 0 ? Exponent(tolerance) : 0).Min() - 0.2);
        double top = Math.Max(0, exponents.Max(curve => curve.Max())) + 0.5;
        plot.Axes.SetLimits(0, 1.03 * Math.Max(longest, 1), bottom, top);
        plot.Axes.Left.TickGenerator = Decades((int)bottom, (int)top);
        plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true, MinimumTickSpacing = 50 };
        plot.Title(title);
        plot.XLabel("iteration");
        plot.YLabel("relative residual");
        plot.Legend.ShadowColor = Colors.Transparent;
        plot.Legend.Padding = new PixelPadding(10, 28, 5, 5); // An SVG's viewer may substitute a wider font.
        plot.Legend.OutlineColor = Colors.LightGray;
        plot.Legend.BackgroundColor = Colors.White.WithAlpha(0.85);
        plot.ShowLegend(EmptiestCorner(curves.Zip(exponents).SelectMany(pair => pair.Second.Select((exponent, i) =>
            ((pair.First.FirstIteration + i) / Math.Max(longest, 1.0), (exponent - bottom) / (top - bottom)))).ToArray()));
    }

    // Equal methods part ways in their last steps, where rounding decides.
    private static bool Covers(double[] later, double[] curve) =>
        2 * curve.Zip(later).Count(pair => Math.Abs(pair.First - pair.Second) < Indistinct) > curve.Length + 1;

    // The points are shares of the width and height.
    private static Alignment EmptiestCorner((double X, double Y)[] points) => new[]
    {
        (Corner: Alignment.UpperRight, Covered: points.Count(p => p.X > 0.6 && p.Y > 0.65)),
        (Corner: Alignment.LowerLeft, Covered: points.Count(p => p.X < 0.4 && p.Y < 0.35)),
        (Corner: Alignment.LowerRight, Covered: points.Count(p => p.X > 0.6 && p.Y < 0.35)),
    }.MinBy(choice => choice.Covered).Corner;

    private static double Exponent(double residual) =>
        double.IsNaN(residual) ? GreatestExponent : Math.Clamp(Math.Log10(residual), LeastExponent, GreatestExponent);

    private static NumericManual Decades(int first, int last)
    {
        var ticks = new NumericManual();
        int step = 1 + ((last - first) / MostTicks);
        foreach (int exponent in Enumerable.Range(first, last - first + 1).Where(exponent => exponent % step == 0))
        {
            ticks.AddMajor(exponent, exponent == 0 ? "1" : Invariant($"1e{exponent}"));
        }

        return ticks;
    }
}
