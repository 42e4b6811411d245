using GpuSelfDual.Cli.Running;
using GpuSelfDual.Methods;

namespace GpuSelfDual.Cli.Parsing;

/// <summary>One entry of a comparison, such as gmres+ilu or sd-cgn+multigrid+iterated.</summary>
internal sealed record Contender(
    string Name, SolverMethod Method, InnerSolver Inner, Preconditioner Preconditioner, bool? Iterated)
{
    private const string IteratedWord = "iterated";

    public static Contender[] ParseList(string text) =>
        [.. text.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries).Distinct().Select(Parse)];

    public SolverOptions Apply(SolverOptions options) =>
        options with { Method = Method, Inner = Inner, Preconditioner = Preconditioner, Iterated = Iterated };

    private static Contender Parse(string name)
    {
        string[] words = name.Split('+');
        var method = Values.Choice(words[0], Names.Methods.Entries);
        var contender =
            new Contender(name, method, InnerSolver.Auto, Preconditioner.Auto, words.Contains(IteratedWord) ? true : null);

        // Jacobi, line and multigrid name both an inner solver and a preconditioner. The method tells which is meant.
        MethodFamily? family = method == SolverMethod.Auto ? null : MethodCatalog.FamilyOf(method);
        bool takesInner = contender.Iterated == true || family is MethodFamily.SelfDual or MethodFamily.SymmetricSplitting;
        var inners = Names.InnerSolvers.Entries.Select(entry => (contender with { Inner = entry.Value }, entry.Name));
        var preconditioners = Names.Preconditioners.Without(Preconditioner.Custom).Entries
            .Select(entry => (contender with { Preconditioner = entry.Value }, entry.Name));

        // A self-dual method takes a preconditioner too: by a name that no inner solver has, or after one.
        var others = family == MethodFamily.SelfDual ? preconditioners : [];
        var choices = takesInner ? inners.Concat(others) : preconditioners.Concat(inners);
        return words.Skip(1).Where(word => word != IteratedWord).ToArray() switch
        {
            [] => contender,
            [var word] => Values.Choice(word, [.. choices.DistinctBy(choice => choice.Name)]),
            [var inner, var preconditioner] when family == MethodFamily.SelfDual =>
                Values.Choice(preconditioner, [.. preconditioners]) with { Inner = Values.Choice(inner, Names.InnerSolvers.Entries) },
            _ => throw new UsageException(
                $"'{name}' is not of the form METHOD[+PRECONDITIONER] or METHOD[+INNER][+{IteratedWord}], "
                + "or for a self-dual method METHOD+INNER+PRECONDITIONER."),
        };
    }
}
