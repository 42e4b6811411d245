namespace GpuSelfDual.Cli.Output;

/// <summary>Relative residuals from a given iteration on, and what to call them.</summary>
internal sealed record History(string Name, IReadOnlyList<double> Residuals, int FirstIteration = 0)
{
    /// <summary>A solve's history, cut where it changed to another method.</summary>
    public static History[] OfAttempts(SolveReport report)
    {
        List<History> parts = [];
        int first = 0;
        foreach (var attempt in report.Attempts.Where(attempt => attempt.Iterations > 0 || attempt == report.Outcome))
        {
            parts.Add(
                new(SolveSummary.Describe(attempt), [.. report.ResidualHistory.Skip(first).Take(attempt.Iterations + 1)], first));
            first += attempt.Iterations;
        }

        return [.. parts];
    }

    public static History[] OfColumns(IEnumerable<SolveReport> reports) =>
        [.. reports.Select((report, i) => new History(Invariant($"column{i + 1}"), report.ResidualHistory))];
}
