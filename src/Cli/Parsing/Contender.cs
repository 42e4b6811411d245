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
        return words.Skip(1).Where(word => word != IteratedWord).ToArray() switch
        {
            [] => contender,
            [var word] =>
                Values.Choice(word, [.. (takesInner ? inners : preconditioners.Concat(inners)).DistinctBy(choice => choice.Name)]),
            _ => throw new UsageException(
                $"'{name}' is not of the form METHOD[+PRECONDITIONER] or METHOD[+INNER][+{IteratedWord}]."),
        };
    }
}
