namespace GpuSelfDual.Cli.Running;

/// <summary>Where the tool writes. <paramref name="IsInteractive"/> says that a person is watching standard error.</summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive)
{
    public const string ToolName = "gpuselfdual";

    public void Complain(string message) => Error.WriteLine($"{ToolName}: {message}");
}
