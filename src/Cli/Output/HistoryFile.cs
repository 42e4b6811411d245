using GpuSelfDual.Formats.Output;

namespace GpuSelfDual.Cli.Output;

/// <summary>Writes residual histories as CSV: a row for each iteration, and a column for each history.</summary>
internal static class HistoryFile
{
    public static void Write(string path, IReadOnlyList<History> histories) => OutputFile.Write(path, stream =>
    {
        using var writer = new StreamWriter(stream) { NewLine = "\n" };
        writer.WriteLine(string.Join(',', histories.Select(history => history.Name).Prepend("iteration")));
        for (int i = 0; histories.Any(history => i < history.Residuals.Count); i++)
        {
            var cells = histories.Select(history => i < history.Residuals.Count ? Invariant($"{history.Residuals[i]:R}") : "");
            writer.WriteLine(Invariant($"{i},{string.Join(',', cells)}"));
        }
    });
}
