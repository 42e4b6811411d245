using System.Xml.Linq;
using SkiaSharp;

namespace GpuSelfDual.Tests;

public sealed class PlotTests : ToolTest
{
    [Fact]
    public void ThePngHasTextAndTheFieldTheRightWayUp()
    {
        RunJson("solve --problem mild --size 31 --plot p.png").Exits(0);
        using var picture = SKBitmap.Decode("p.png");
        var (width, height) = (picture.Width, picture.Height);
        var pixels =
            picture.Pixels.Select((colour, i) => (Colour: colour, X: (double)(i % width) / width, Y: (double)i / width / height));
        Assert.Contains(pixels, p => p.Y < 0.07 && p.Colour.Red < 100);

        // The solution peaks near (0.68, 0.78), in the colour map's yellow. The map spans 61% to 93% of the width.
        var peak = pixels.Where(p => p.X < 0.93 && p.Colour is { Red: > 245, Green: > 220, Blue: < 60 }).ToArray();
        Assert.InRange(peak.Average(p => p.X), 0.79, 0.87);
        Assert.InRange(peak.Average(p => p.Y), 0.2, 0.35);
    }

    [Theory]
    [InlineData("compare --problem cube --size 5 --methods gmres+ilu,sd-cgn", "gmres+ilu", "solution at z = 0.5")]
    [InlineData("solve --problem example-3.1 --method gmres --preconditioner line", "gmres, preconditioner line", "solution")]
    [InlineData("solve grid.mtx", "grid.mtx", "y index")]
    [InlineData("solve A.mtx --rhs zero.mtx --tol 0", "A.mtx", "relative residual")]
    public void TheSvgNamesWhatItShows(string commandLine, string first, string second)
    {
        Run("generate --problem mild --size 6 -o grid.mtx").Exits(0);
        WriteColumns("zero.mtx", new double[5]);
        RunJson($"{commandLine} --plot p.svg").Exits(0);
        var texts = XDocument.Load("p.svg").Descendants().Where(element => element.Name.LocalName == "text").ToArray();
        Assert.All([first, second], label => Assert.Contains(label, texts.Select(text => text.Value.Trim())));
        Assert.All(texts, text => Assert.StartsWith("Open Sans", text.Attribute("font-family")!.Value));
    }
}
