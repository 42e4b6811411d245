namespace GpuSelfDual.Cli.Running;

/// <summary>Words and numbers for people, the same in every locale.</summary>
internal static class Prose
{
    private const int Width = 100;
    private const int LabelWidth = 13;

    /// <summary>Writes text after a prefix, wrapped and indented by the prefix's length.</summary>
    public static void Write(TextWriter output, string prefix, string text)
    {
        string line = prefix;
        foreach (string word in text.Split(' '))
        {
            if (line.Length > prefix.Length && line.Length + word.Length > Width)
            {
                output.WriteLine(line.TrimEnd());
                line = new string(' ', prefix.Length);
            }

            line += word + " ";
        }

        output.WriteLine(line.TrimEnd());
    }

    /// <summary>Writes a labelled line, unless there is nothing to say. It is never wrapped, so grep finds it whole.</summary>
    public static void Field(this TextWriter output, string label, string? text)
    {
        if (text is not null)
        {
            output.WriteLine($"{label,-LabelWidth}{text}");
        }
    }

    public static void Notes(this TextWriter output, IEnumerable<string> notes)
    {
        foreach (string note in notes)
        {
            output.Field("note", note);
        }
    }

    public static void Wrote(this TextWriter output, Invocation call, params Option<string?>[] files)
    {
        foreach (var file in files)
        {
            output.Field("wrote", call.Get(file));
        }
    }

    public static string Scientific(double value) => Invariant($"{value:0.00e+00}");

    public static string Seconds(TimeSpan time) => Invariant($"{time.TotalSeconds:0.000}");

    public static string ScaledResidual(double residual, double backwardError) =>
        $"{Scientific(residual)} with each row divided by its size; backward error {Scientific(backwardError)}";

    public static string ErrorBound(double bound) => $"{Scientific(bound)} >= the error of x in the energy norm of As";

    public static string Count(long count, string noun) => Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");
}
