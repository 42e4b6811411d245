using System.Text;
using ScottPlot;
using SkiaSharp;

namespace GpuSelfDual.Cli.Plots;

/// <summary>Plots side by side in one picture.</summary>
internal sealed class Figure : IDisposable
{
    private const int PanelHeight = 460, FirstWidth = 680, OtherWidth = 520;
    private const int PixelsPerPoint = 2;

    private readonly List<Plot> panels = [];

    public Figure() => BundledFont.Install();

    private int Width => FirstWidth + ((panels.Count - 1) * OtherWidth);

    public Plot AddPanel()
    {
        var plot = new Plot();
        plot.Axes.Title.Label.FontSize = 16;
        plot.Axes.Left.Label.FontSize = plot.Axes.Bottom.Label.FontSize = 14;
        plot.Axes.Left.MinimumSize = 64;
        plot.Axes.Color(Color.FromHex("#333333"));
        panels.Add(plot);
        return plot;
    }

    public void WritePng(Stream stream)
    {
        using var surface = SKSurface.Create(new SKImageInfo(PixelsPerPoint * Width, PixelsPerPoint * PanelHeight));
        surface.Canvas.Scale(PixelsPerPoint);
        Render(surface.Canvas);
        using var image = surface.Snapshot();
        using var png = image.Encode();
        png.SaveTo(stream);
    }

    public void WriteSvg(Stream stream)
    {
        var buffer = new MemoryStream();
        using (var canvas = SKSvgCanvas.Create(new SKRect(0, 0, Width, PanelHeight), buffer))
        {
            Render(canvas);
        }

        // A viewer without the font would fall back to a serif one. Skia ends lists of positions with a comma, which SVG forbids.
        string svg = Encoding.UTF8.GetString(buffer.ToArray())
            .Replace($"\"{BundledFont.Name}\"", $"\"{BundledFont.Name}, Helvetica, Arial, sans-serif\"", StringComparison.Ordinal)
            .Replace(", \"", "\"", StringComparison.Ordinal);
        stream.Write(Encoding.UTF8.GetBytes(svg));
    }

    public void Dispose() => panels.ForEach(panel => panel.Dispose());

    private void Render(SKCanvas canvas)
    {
        canvas.Clear(SKColors.White);
        foreach (var (index, panel) in panels.Index())
        {
            int right = FirstWidth + (index * OtherWidth);
            panel.RenderManager.ClearCanvasBeforeEachRender = false;
            panel.Render(canvas, new PixelRect(index == 0 ? 0 : right - OtherWidth, right, PanelHeight, 0));
        }
    }
}
