using GpuSelfDual.Cli.Parsing;
using GpuSelfDual.Cli.Running;

namespace GpuSelfDual.Cli.Input;

/// <summary>The flags for a self-dual method's weight, and for the matrices that take the place of As.</summary>
internal sealed class WeightFlags
{
    private static readonly Family[] Families =
    [
        new("resolvent", "(a As + (1 - a) I)^-1", HasAlpha: true, HasBeta: false, (alpha, _) => Weight.Resolvent(alpha)),
        new("blend", "b As^-1 + (1 - b) I", HasAlpha: false, HasBeta: true, (_, beta) => Weight.Blend(beta)),
        new("resolvent-plus-identity", "(a As + (1 - a) I)^-1 + b I", HasAlpha: true, HasBeta: true, Weight.ResolventPlusIdentity),
        new("shifted", "(As - a lambda_min I)^-1 + b I", HasAlpha: true, HasBeta: true, Weight.Shifted),
    ];

    private readonly Option<Family?> family = Flag.Of<Family?>(
        "--weight",
        "NAME",
        $"M in A'MAx = A'Mb: {string.Join("; ", Families.Select(entry => $"{entry.Name} is {entry.Formula}"))}. Default: As^-1.",
        text => Values.Choice(text, [.. Families.Select(entry => (entry, entry.Name))]));

    private readonly Option<double?> alpha = Flag.Number("--alpha", "The weight's a. Default: chosen from the spectrum.");
    private readonly Option<double?> beta = Flag.Number("--beta", "The weight's b. Default: chosen from the spectrum.");
    private readonly Option<string?> matrix = Flag.Input("--weight-matrix", "Your own symmetric M.");

    private readonly Option<string?> approximation = Flag.Input(
        "--symmetric-approximation", "A symmetric matrix that takes the place of As in the weight or preconditioner.");

    private readonly Option<string?> splitting = Flag.Input("--splitting", "B in a general splitting A = B + C.");

    public WeightFlags(ToolCommand command) =>
        command.AddGroup("Weights and splittings", family, alpha, beta, matrix, approximation, splitting);

    public (string Role, string? Path)[] Inputs(Invocation call) =>
    [
        ("the weight", call.Get(matrix)),
        ("the approximation of As", call.Get(approximation)),
        ("the splitting", call.Get(splitting)),
    ];

    public SolverOptions Apply(Invocation call, SolverOptions options, ReadFlags reader)
    {
        SparseMatrix? Read(Option<string?> file) => call.Get(file) is { } path ? reader.Matrix(call, path) : null;
        return options with
        {
            Weight = Named(call) ?? (Read(matrix) is { } own ? Weight.Custom(own) : null),
            SymmetricApproximation = Read(approximation),
            Splitting = Read(splitting),
        };
    }

    private Weight? Named(Invocation call)
    {
        var chosen = call.Get(family);
        var unused = call.Has(alpha) && chosen?.HasAlpha != true ? alpha : call.Has(beta) && chosen?.HasBeta != true ? beta : null;
        return (chosen, unused) switch
        {
            (null, not null) =>
                throw new UsageException($"{unused.Name} is a parameter of a weight. Name one with {family.Name}."),
            (not null, not null) =>
                throw new UsageException($"The weight {chosen.Name} is {chosen.Formula}, so it has no {unused.Name}."),
            (not null, _) when call.Has(matrix) =>
                throw new UsageException($"Give either {family.Name} or {matrix.Name}, not both."),
            _ => chosen?.Create(call.Get(alpha), call.Get(beta)),
        };
    }

    private sealed record Family(string Name, string Formula, bool HasAlpha, bool HasBeta, Func<double?, double?, Weight> Create);
}
