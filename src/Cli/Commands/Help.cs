using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.Text.RegularExpressions;
using GpuSelfDual.Cli.Parsing;
using GpuSelfDual.Cli.Running;

namespace GpuSelfDual.Cli.Commands;

/// <summary>Prints help with examples first and the options in groups, which the parser's own layout cannot.</summary>
internal sealed partial class Help : SynchronousCommandLineAction
{
    private const int NameWidth = 30;

    public override bool ClearsParseErrors => true;

    public static HelpOption CreateOption() => new("--help", "-h", "-?") { Action = new Help() };

    public override int Invoke(ParseResult parseResult)
    {
        var output = parseResult.InvocationConfiguration.Output;
        var command = parseResult.CommandResult.Command;
        Prose.Write(output, "", command.Description!);
        if (command is ToolCommand tool)
        {
            if (tool.Options.Select(option => option.Description).Append(tool.Description).Any(text => MentionsAPart().IsMatch(text ?? "")))
            {
                Prose.Write(output, "", "As = (A + A')/2 is the symmetric part of A, and Aa = (A - A')/2 its skew part.");
            }

            WriteCommand(output, tool);
        }
        else
        {
            WriteRoot(output, [.. command.Subcommands.Cast<ToolCommand>()]);
        }

        return 0;
    }

    [GeneratedRegex(@"\bA[sa]\b")]
    private static partial Regex MentionsAPart();

    private static void WriteRoot(TextWriter output, ToolCommand[] commands)
    {
        Heading(output, "Usage");
        output.WriteLine($"  {Terminal.ToolName} COMMAND [options]");
        output.WriteLine($"  {Terminal.ToolName} COMMAND --help");
        output.WriteLine($"  {Terminal.ToolName} --version");
        Heading(output, "Commands");
        foreach (var command in commands)
        {
            Prose.Write(output, $"  {command.Name,-10}", command.Description!);
        }

        WriteExamples(output, commands.SelectMany(command => command.Examples.Take(command is SolveCommand ? 2 : 1)));
        Heading(output, "Exit codes");
        output.WriteLine("  0 converged or done, 1 not converged, 2 bad usage or input, 3 device failure");
    }

    private static void WriteCommand(TextWriter output, ToolCommand command)
    {
        Heading(output, "Usage");
        string arguments = string.Concat(command.Arguments.Select(
            argument => argument.Arity.MinimumNumberOfValues == 0 ? $" [{argument.Name}]" : $" {argument.Name}"));
        output.WriteLine($"  {Terminal.ToolName} {command.Name}{arguments} [options]");
        WriteExamples(output, command.Examples);
        foreach (var (title, symbols) in command.Groups.OrderBy(group => group.Key == ToolCommand.OutputGroup))
        {
            Heading(output, title);
            foreach (var symbol in symbols)
            {
                string name = symbol is Option option
                    ? $"{string.Join(", ", option.Aliases.Append(option.Name))} {option.HelpName}"
                    : symbol.Name;
                Prose.Write(output, $"  {name}  ".PadRight(NameWidth + 1), symbol.Description!);
            }
        }
    }

    private static void WriteExamples(TextWriter output, IEnumerable<string> examples)
    {
        Heading(output, "Examples");
        foreach (string example in examples)
        {
            output.WriteLine($"  {Terminal.ToolName} {example}");
        }
    }

    private static void Heading(TextWriter output, string title)
    {
        output.WriteLine();
        output.WriteLine($"{title}:");
    }
}
