using GpuSelfDual.Cli.Output;
using GpuSelfDual.Cli.Parsing;
using GpuSelfDual.Cli.Running;
using GpuSelfDual.Mpi;
using GpuSelfDual.Problems;

namespace GpuSelfDual.Cli.Input;

/// <summary>A built-in system and its exact solution.</summary>
internal sealed record BuiltProblem(InputSystem System, double[] Solution);

/// <summary>The built-in problems, and the flags that choose and shape one.</summary>
internal sealed class ProblemFlags
{
    private const string FirstPair = "example-2.2a", SecondPair = "example-2.2b";
    private const string Example31 = "example-3.1", Example32 = "example-3.2";
    private const string Example33 = "example-3.3", Example34 = "example-3.4";

    private readonly Option<string?> problem = Flag.Of<string?>(
        "--problem", "NAME", $"A built-in system: {string.Join(", ", All)}.", text => Values.Choice(text, All));

    private readonly Option<int?> size = Flag.Count("--size", "The problem's interior points a side.", 1);

    private readonly Option<double?> epsilon = Flag.Number("--epsilon", "The epsilon of examples 2.2 and 3.1. Default: 0.01.");

    private readonly Option<Example31Solution?> profile = Flag.Choice("--profile", "The solution of example 3.1", Names.Profiles);

    private readonly Option<double?> wind = Flag.Number("--wind", "The wind of example 3.2. Default: 100.");

    private readonly Option<ConvectionScheme?> scheme = Flag.Choice("--scheme", "The differences of example 3.2", Names.Schemes);

    private readonly Option<int?> seed = Flag.Count("--seed", "Gives example 3.2 a random solution.", 0);

    public ProblemFlags(ToolCommand command) => command.AddGroup("Built-in problems", [problem, .. Parameters]);

    public static IReadOnlyList<string> All { get; } =
        [.. BenchmarkProblems.Names, FirstPair, SecondPair, Example31, Example32, Example33, Example34];

    private Option[] Parameters => [size, epsilon, profile, wind, scheme, seed];

    /// <summary>The name that --problem gives, if any. A flag that it would ignore is refused.</summary>
    public string? Chosen(Invocation call)
    {
        string? name = call.Get(problem);
        Option[] used = name switch
        {
            null => [],
            FirstPair or SecondPair => [epsilon],
            Example31 => [size, epsilon, profile],
            Example32 => [size, wind, scheme, seed],
            _ => [size],
        };
        return Parameters.Except(used).FirstOrDefault(call.Has) is not { } unused ? name : throw new UsageException(name is null
            ? $"{unused.Name} shapes a built-in problem. Name one with --problem, or drop it."
            : $"{name} has no {unused.Name}. It takes {string.Join(", ", used.Select(option => option.Name))}.");
    }

    public InputRows BuildRows(Invocation call, string name, MpiCommunicator world)
    {
        if (!BenchmarkProblems.Names.Contains(name))
        {
            throw new UsageException($"--mpi assembles {string.Join(", ", BenchmarkProblems.Names)}. Write {name} to files with generate.");
        }

        var own = BenchmarkProblems.CreateRows(name, call.Get(size) ?? BenchmarkProblems.DefaultSize(name), world.Rank, world.Size);
        return new InputRows(InputSystem.NameOf(name, own.Grid), own.Rows, [own.RightHandSide], "problem");
    }

    public BuiltProblem Build(Invocation call, string name, ProgressBar progress) => call.Interruptibly(() =>
    {
        progress.Begin($"assembling {name}");
        double e = call.Get(epsilon) ?? 0.01;
        if (name is FirstPair or SecondPair)
        {
            var matrix = name == FirstPair ? PaperExamples.Example22First(e) : PaperExamples.Example22Second(e);
            return new BuiltProblem(new InputSystem(name, matrix, [matrix.Multiply([1, 1])], "problem"), [1, 1]);
        }

        int? points = call.Get(size);
        var system = name switch
        {
            Example31 when e < 0 => throw new UsageException($"--epsilon is the diffusion of {name}, so it must be at least 0."),
            Example31 => PaperExamples.Example31(points ?? 64, e, call.Get(profile) ?? Example31Solution.Sine),
            Example32 => PaperExamples.Example32(
                points ?? 31, call.Get(wind) ?? 100, call.Get(scheme) ?? ConvectionScheme.Backward, call.Get(seed)),
            Example33 => PaperExamples.Example33(points ?? 30),
            Example34 => PaperExamples.Example34(points ?? 30),
            _ => BenchmarkProblems.Create(name, points ?? BenchmarkProblems.DefaultSize(name)),
        };
        return new BuiltProblem(InputSystem.Of(name, system), system.Solution!);
    });
}
