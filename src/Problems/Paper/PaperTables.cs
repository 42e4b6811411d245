namespace GpuSelfDual.Problems.Paper;

/// <summary>Recomputes the experiments of Ghoussoub and Moradifam. Tables are numbered in their order of appearance.</summary>
internal static class PaperTables
{
    private static readonly SortedDictionary<string, Func<PaperRunner, PaperTable>> Tables = new()
    {
        ["2"] = MethodTables.Table2,
        ["3"] = MethodTables.Table3,
        ["4"] = WindTables.Table4,
        ["5"] = WindTables.Table5,
        ["6"] = WeightTables.Table6,
        ["7"] = WeightTables.Table7,
        ["8"] = WeightTables.Table8,
        ["9"] = MethodTables.Table9,
        ["text"] = TextExperiments.Table,
    };

    /// <summary>"2" to "9", and "text" for the experiments that have no table.</summary>
    public static IReadOnlyList<string> Names { get; } = [.. Tables.Keys];

    /// <summary>Recomputes one table. Of the options, it uses the device and threads.</summary>
    /// <exception cref="ArgumentException">The name is not one of <see cref="Names"/>.</exception>
    /// <exception cref="OperationCanceledException">The token was signalled.</exception>
    public static PaperTable Compute(string name, SolverOptions? options = null, CancellationToken cancellationToken = default) =>
        Tables.TryGetValue(name, out var compute)
            ? compute(new PaperRunner(options ?? new SolverOptions(), cancellationToken))
            : throw new ArgumentException(
                $"The paper has no table of counts named '{name}'. Use one of: {string.Join(", ", Names)}.");
}
