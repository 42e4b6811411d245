using ScottPlot;
using SkiaSharp;

namespace GpuSelfDual.Cli.Plots;

/// <summary>Draws all text in a font that the tool carries, since a server may have none.</summary>
internal sealed class BundledFont : IFontResolver
{
    public const string Name = "Open Sans";

    private static readonly Lazy<BundledFont> Instance = new(() => new BundledFont());

    private readonly SKTypeface typeface;

    private BundledFont()
    {
        using var file = typeof(BundledFont).Assembly.GetManifestResourceStream("OpenSans-Regular.ttf")!;
        using var data = SKData.Create(file);
        typeface = SKTypeface.FromData(data);
        Fonts.FontResolvers.Insert(0, this);
        Fonts.Default = Name;
    }

    public static void Install() => _ = Instance.Value;

    public SKTypeface CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing width) => typeface;

    public SKTypeface CreateTypeface(string fontName, bool bold, bool italic) => typeface;
}
