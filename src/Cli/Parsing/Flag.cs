using GpuSelfDual.Cli.Running;

namespace GpuSelfDual.Cli.Parsing;

/// <summary>Makes options of each kind of value. One that is absent reads as null, which leaves the library's default.</summary>
internal static class Flag
{
    public const string StandardInput = "/dev/stdin";
    public const string StandardOutput = "/dev/stdout";

    public static Option<T> Of<T>(string name, string placeholder, string description, Func<string, T> parse) => new(name)
    {
        HelpName = placeholder,
        Description = description,
        Arity = ArgumentArity.ExactlyOne,
        CustomParser = result =>
        {
            try
            {
                return parse(result.Tokens[0].Value);
            }
            catch (UsageException error)
            {
                result.AddError($"{name}: {error.Message}");
                return default;
            }
        },
    };

    public static Option<bool> Switch(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    public static Option<int?> Count(string name, string description, int least, int most = int.MaxValue) =>
        Of<int?>(name, "N", description, text => Values.Count(text, least, most));

    public static Option<double?> Number(string name, string description) =>
        Number(name, description, "a finite number", _ => true);

    public static Option<double?> Number(string name, string description, string expected, Func<double, bool> isAllowed) =>
        Of<double?>(name, "X", description, text => Values.Number(text, expected, isAllowed));

    public static Option<long?> Bytes(string name, string description, long least) =>
        Of<long?>(name, "SIZE", description, text => Values.Bytes(text, least));

    public static Option<T?> Choice<T>(string name, string description, NameTable<T> table) where T : struct, Enum => Of<T?>(
        name,
        "NAME",
        $"{description}: {string.Join(", ", table.Entries.Select(entry => entry.Name))}.",
        text => Values.Choice(text, table.Entries));

    public static Option<string?> Input(string name, string description) =>
        Of<string?>(name, "FILE", description, text => Values.Path(text, StandardInput));

    public static Option<string?> Output(string name, string description) =>
        Of<string?>(name, "FILE", description, text => Values.Path(text, StandardOutput));

    /// <summary>The option for a command's main output.</summary>
    public static Option<string?> MainOutput(string description)
    {
        var option = Output("--output", description);
        option.Aliases.Add("-o");
        return option;
    }
}
