using static System.FormattableString;

namespace GpuSelfDual.Problems.Paper;

/// <summary>The tables that compare methods. Each printed row is the method's name and then its counts.</summary>
internal static class MethodTables
{
    private const string Restarts =
        "The methods here restart from the true residual after a breakdown or a drift, so some converge where the paper's did not.";

    private static readonly double[] Epsilons = [1e-2, 1e-3, 1e-4, 1e-6, 1e-10, 1e-16];

    public static PaperTable Table2(PaperRunner runner) => Example31(runner, "2", 64, Example31Solution.Sine, "x sin(pi x)",
    [
        "ESD-CGN 22 8 5 4 3 2",
        "ISD-CGN 24 9 6 4 3 2",
        "CGNE 88 64 64 64 64 64",
        "QMR 114 >1000 >1000 >1000 >1000 >1000",
        "PQMR 34 51 50 52 52 52",
        "BiCGSTAB 63.5 78.5 92.5 98.5 100.5 103.5",
        "PBiCGSTAB 26.5 46.5 50.5 50 51.5 51.5",
        "BiCG 125 >1000 >1000 >1000 >1000 >1000",
        "PBiCG 31 44 50 50 52 52",
        "CGS >1000 >1000 >1000 >1000 >1000 >1000",
        "PCGS 27 51 46 46 46 48",
    ]);

    public static PaperTable Table3(PaperRunner runner) => Example31(runner, "3", 128, Example31Solution.Secant, "x (1 - x) / cos x",
    [
        "ESD-CGN 37 11 6 4 3 2",
        "ISD-CGN 38 12 7 4 3 2",
        "CGNE 266 140 128 128 128 128",
        "QMR >1000 >1000 >1000 >1000 >1000 >1000",
        "PQMR 40 77 87 92 90 85",
        "BiCGSTAB 136.5 167.5 241 226.5 233.5 237.5",
        "PBiCGSTAB 35.5 87.5 106.5 109 110.5 110.5",
        "BiCG >1000 >1000 >1000 >1000 >1000 >1000",
        "PBiCG 37 76 84 89 85 91",
        "CGS >1000 >1000 >1000 >1000 >1000 >1000",
        "PCGS 34 80 96 91 94 90",
    ]);

    public static PaperTable Table9(PaperRunner runner)
    {
        (string Method, string Count)[] printed =
        [
            ("CGNE", ">5000"), ("QMR", "3544"), ("PQMR", "490"), ("BiCGSTAB", ">5000"), ("PBiCGSTAB", "breaks down"),
            ("BiCG", "4527"), ("PBiCG", ">1000"), ("CGS", "1915"), ("PCGS", "649"),
        ];
        var system = PaperExamples.Example34();
        return new(
            "9",
            "Example 3.4, 900 unknowns: other methods (P: preconditioned by As)",
            ["method", "iterations"],
            [.. printed.Select(row => new PaperRow(row.Method, [runner.Count(row.Count, system, runner.Named(row.Method, 5000))]))],
            [WeightTables.UnknownScheme, Restarts]);
    }

    private static PaperTable Example31(
        PaperRunner runner, string name, int size, Example31Solution solution, string formula, string[] printed)
    {
        var systems = Array.ConvertAll(Epsilons, epsilon => PaperExamples.Example31(size, epsilon, solution));
        PaperRow Row(string[] words) =>
            new(words[0], [.. systems.Zip(words[1..], (system, count) => runner.Count(count, system, runner.Named(words[0], 1000)))]);
        return new(
            name,
            Invariant($"Example 3.1, {size} unknowns, y = {formula} (P: preconditioned by As)"),
            ["method", .. Epsilons.Select(epsilon => Invariant($"eps {epsilon:0e0}"))],
            [.. printed.Select(line => Row(line.Split(' ')))],
            [Restarts, "A half step of BiCGSTAB counts as a whole iteration here."]);
    }
}
