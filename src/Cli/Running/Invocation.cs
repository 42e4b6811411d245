using System.Text.Json.Nodes;

namespace GpuSelfDual.Cli.Running;

/// <summary>One run of a command: its arguments, its terminal and its Ctrl-C.</summary>
internal sealed record Invocation(ParseResult Parsed, Terminal Terminal, bool WantsJson, CancellationToken Cancellation)
{
    /// <summary>Whether standard output carries a data file, so that the report must go to standard error.</summary>
    public bool IsOutputTaken { get; set; }

    /// <summary>What readers have assumed, for the report.</summary>
    public List<string> Notes { get; } = [];

    public T? Get<T>(Option<T> option) => Parsed.GetValue(option);

    public T? Get<T>(Argument<T> argument) => Parsed.GetValue(argument);

    public bool Has(Option option) => Parsed.GetResult(option) is { Implicit: false };

    /// <summary>Prints the command's result in the form that was asked for.</summary>
    public void Report(Func<JsonObject> json, Action<TextWriter> text)
    {
        if (WantsJson)
        {
            JsonOutput.Write(Terminal.Out, json());
        }
        else
        {
            text(IsOutputTaken ? Terminal.Error : Terminal.Out);
        }
    }

    public void Complain(string message) => Terminal.Complain(message);

    /// <summary>Runs work that takes no cancellation token, and abandons it on Ctrl-C.</summary>
    public T Interruptibly<T>(Func<T> work) => Task.Run(work, Cancellation).WaitAsync(Cancellation).GetAwaiter().GetResult();
}
