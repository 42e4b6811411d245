using System.Runtime.CompilerServices;
using GpuSelfDual.Cli.Input;
using GpuSelfDual.Cli.Output;
using GpuSelfDual.Cli.Parsing;
using GpuSelfDual.Cli.Running;
using GpuSelfDual.Formats.Output;

namespace GpuSelfDual.Cli.Plots;

/// <summary>The --plot flag. Nothing here loads the drawing libraries until a picture is asked for.</summary>
internal static class PlotFile
{
    public static Option<string?> CreateOption() => Flag.Of<string?>(
        "--plot",
        "FILE",
        "Draw the convergence, and x if the system is a grid's, as .png or .svg.",
        text => OutputFile.ContentExtension(text) is ".png" or ".svg"
            ? text
            : throw new UsageException($"'{text}' must end in .png or .svg."));

    /// <summary>Finds out before the solve whether this machine can draw.</summary>
    public static void Check(string? path)
    {
        try
        {
            if (path is not null)
            {
                LoadLibraries();
            }
        }
        catch (Exception error) when (error.GetBaseException() is DllNotFoundException)
        {
            throw new UsageException(
                "--plot cannot load its drawing library, which comes for glibc Linux, macOS and x64 Windows. "
                + "Use --history and plot the CSV.");
        }
    }

    public static void Write(string path, InputSystem system, IReadOnlyList<History> curves, double tolerance, double[] x)
    {
        using var figure = new Figure();
        ConvergencePanel.Draw(figure.AddPanel(), Path.GetFileName(system.Name), curves, tolerance);
        if (GridField.Of(system, x) is { } field)
        {
            FieldPanel.Draw(figure.AddPanel(), field);
        }

        OutputFile.Write(path, OutputFile.ContentExtension(path) == ".svg" ? figure.WriteSvg : figure.WritePng);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void LoadLibraries() => BundledFont.Install();
}
