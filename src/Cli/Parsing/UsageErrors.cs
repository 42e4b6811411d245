using System.CommandLine.Parsing;
using GpuSelfDual.Cli.Running;

namespace GpuSelfDual.Cli.Parsing;

/// <summary>Picks the most telling of a command line's faults.</summary>
internal static class UsageErrors
{
    public static void ThrowIfAny(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        if ((Stray(parsed, command) ?? FirstError(parsed) ?? (command is ToolCommand ? null : "Name a command.")) is { } fault)
        {
            throw new UsageException($"{fault} See '{Terminal.ToolName}{(command is ToolCommand ? $" {command.Name}" : "")} --help'.");
        }
    }

    private static string? FirstError(ParseResult parsed) => parsed.Errors switch
    {
        [] => null,
        [{ SymbolResult: OptionResult { Implicit: false, Tokens: [] } option }, ..] => $"{option.Option.Name} needs a value.",
        [{ SymbolResult: OptionResult { IdentifierTokenCount: > 1 } option }, ..] =>
            $"{option.Option.Name} is given more than once.",
        [{ SymbolResult: CommandResult { Command: not ToolCommand } }, ..] => null,
        [var first, ..] => first.Message,
    };

    private static string? Stray(ParseResult parsed, Command command)
    {
        // The parser takes an unknown option for a file name, wherever one may stand.
        var positional = parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(argument => argument.Tokens);
        bool hasEscape = parsed.Tokens.Any(token => token.Type == TokenType.DoubleDash);
        var words = positional.Where(_ => !hasEscape).Select(token => token.Value).Concat(parsed.UnmatchedTokens);
        if (command is not ToolCommand && parsed.UnmatchedTokens is [[not '-', ..] name, ..])
        {
            string[] names = [.. command.Subcommands.Select(subcommand => subcommand.Name)];
            return $"There is no command '{name}'.{Suggestions.For(name, names)} The commands are {string.Join(", ", names)}.";
        }

        if (words.FirstOrDefault(word => word is ['-', _, ..])?.Split('=')[0] is { } option)
        {
            var known = command.Options.Select(candidate => candidate.Name).Append("--help").ToArray();
            return known.Contains(option)
                ? $"{option} must follow the command's name."
                : $"There is no option {option} here.{Suggestions.For(option, known)}";
        }

        return parsed.UnmatchedTokens is [var extra, ..] ? $"The argument '{extra}' is one too many." : null;
    }
}
