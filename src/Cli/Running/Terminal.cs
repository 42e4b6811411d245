namespace GpuSelfDual.Cli;

/// <summary>Where the tool writes. <paramref name="IsInteractive"/> says that a person is watching standard error.</summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive)
{
    public void Complain(string message) => Error.WriteLine($"{Tool.Name}: {message}");
}
