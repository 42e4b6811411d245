using System.Text.Json.Nodes;
using GpuSelfDual.Cli.Commands;
using GpuSelfDual.Cli.Output;
using GpuSelfDual.Cli.Parsing;
using GpuSelfDual.Cli.Running;

namespace GpuSelfDual.Cli;

/// <summary>Parses a command line, runs it, and turns every failure into a message and an exit code.</summary>
internal static class Tool
{
    public static int Run(string[] args, Terminal terminal, CancellationToken cancellation)
    {
        string[] words = args is [] or ["help", ..] ? [.. args.Skip(1), "--help"] : args;
        var parsed = CreateRoot().Parse(words, new ParserConfiguration
        {
            EnablePosixBundling = false,
            ResponseFileTokenReplacer = null,
        });
        var command = parsed.CommandResult.Command as ToolCommand;
        try
        {
            if (parsed.Action is { ClearsParseErrors: true })
            {
                return parsed.Invoke(new InvocationConfiguration { Output = terminal.Out, Error = terminal.Error });
            }

            UsageErrors.ThrowIfAny(parsed);
            return (int)command!.Run(new Invocation(parsed, terminal, parsed.GetValue(command.Json), cancellation));
        }
        catch (Exception error)
        {
            var failure = Failure.Of(error);

            // A command line that does not parse may still ask for JSON.
            Announce(terminal, failure, args.Contains("--json") ? failure.ToJson(command?.PromisedFields ?? []) : null);
            return (int)failure.ExitCode;
        }
    }

    public static Command CreateRoot()
    {
        var root = new Command(Terminal.ToolName, "Solves sparse linear systems Ax = b on an NVIDIA GPU or the CPU.")
        {
            new SolveCommand(),
            new CompareCommand(),
            new AnalyzeCommand(),
            new VerifyCommand(),
            new GenerateCommand(),
            new PaperCommand(),
            new DevicesCommand(),
            new BenchCommand(),
        };
        root.Options.Add(Help.CreateOption());
        root.Options.Add(new VersionOption());
        return root;
    }

    private static void Announce(Terminal terminal, Failure failure, JsonObject? json)
    {
        try
        {
            terminal.Complain(failure.Message);
            if (json is not null)
            {
                JsonOutput.Write(terminal.Out, json);
            }
        }
        catch (IOException)
        {
            // With a stream on a full disk, only the exit code can tell.
        }
    }
}
