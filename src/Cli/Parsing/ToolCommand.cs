using GpuSelfDual.Cli.Running;

namespace GpuSelfDual.Cli.Parsing;

/// <summary>A command of the tool, with the examples and groups of options that its help shows.</summary>
internal abstract class ToolCommand : Command
{
    public const string OutputGroup = "Output";

    protected ToolCommand(string name, string description, params string[] examples)
        : base(name, description)
    {
        Examples = examples;
        AddGroup(OutputGroup, Json);
    }

    public Option<bool> Json { get; } = Flag.Switch("--json", "Print one JSON object, and nothing else, on standard output.");

    public IReadOnlyList<string> Examples { get; }

    public OrderedDictionary<string, List<Symbol>> Groups { get; } = [];

    /// <summary>The JSON fields that scripts can count on. They are null when the command fails.</summary>
    public virtual IReadOnlyList<string> PromisedFields => [];

    public void AddGroup(string title, params Symbol[] symbols)
    {
        Groups.TryAdd(title, []);
        Groups[title].AddRange(symbols);
        foreach (var symbol in symbols)
        {
            if (symbol is Option option)
            {
                Options.Add(option);
            }
            else
            {
                Arguments.Add((Argument)symbol);
            }
        }
    }

    public abstract ExitCode Run(Invocation call);
}
