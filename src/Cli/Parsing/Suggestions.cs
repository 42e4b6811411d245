namespace GpuSelfDual.Cli.Parsing;

/// <summary>Finds what a mistyped word was meant to be.</summary>
internal static class Suggestions
{
    /// <summary>" Did you mean x?", or nothing if no candidate is near.</summary>
    public static string For(string typed, IEnumerable<string> candidates)
    {
        string word = Plain(typed);
        string? nearest = candidates
            .Select(name => (Name: name, Cost: Cost(word, Plain(name))))
            .Where(candidate => candidate.Cost <= (word.Length + 1) / 3)
            .OrderBy(candidate => candidate.Cost)
            .Select(candidate => candidate.Name)
            .FirstOrDefault();
        return nearest is null ? "" : $" Did you mean {nearest}?";
    }

    private static string Plain(string word) => string.Concat(word.Where(c => c is not ('-' or '_'))).ToLowerInvariant();

    // An abbreviation, or the long form of one, counts as one slip.
    private static int Cost(string word, string name)
    {
        bool isPrefix = Math.Min(word.Length, name.Length) >= 3
            && (name.StartsWith(word, StringComparison.Ordinal) || word.StartsWith(name, StringComparison.Ordinal));
        return Math.Min(Distance(word, name), isPrefix ? 1 : int.MaxValue);
    }

    // The fewest insertions, deletions, changes and swaps of neighbours.
    private static int Distance(string a, string b)
    {
        var d = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                d[i, j] = i == 0 || j == 0
                    ? i + j
                    : Math.Min(Math.Min(d[i - 1, j], d[i, j - 1]) + 1, d[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    d[i, j] = Math.Min(d[i, j], d[i - 2, j - 2] + 1);
                }
            }
        }

        return d[a.Length, b.Length];
    }
}
