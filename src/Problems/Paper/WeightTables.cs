using static System.FormattableString;

namespace GpuSelfDual.Problems.Paper;

/// <summary>The tables that sweep a weight's parameters. Each ends with a row for the automatic choice, which the paper lacks.</summary>
internal static class WeightTables
{
    public const string UnknownScheme =
        "The paper does not give its discretization of Examples 3.3 and 3.4. Both first-order terms use backward differences here, "
        + "which is the likely cause of the different counts.";

    public const string NotPrinted = "-";

    private const string Automatic = "automatic";

    public static PaperTable Table6(PaperRunner runner)
    {
        (double T, string Count)[] printed =
        [
            (double.PositiveInfinity, ">5000"), (0, "229"), (-0.1, "221"), (-0.25, "216"), (-0.5, "201"), (-0.7, "191"), (-0.8, "186"),
            (-0.9, "180"), (-0.95, "179"), (-0.99, "177"), (-0.999, "180"), (-0.9999, "234"), (0.1, "232"), (0.2, "237"), (0.4, "249"),
            (0.8, "263"), (1, "272"), (5, "384"), (10, "474"), (20, "642"), (50, "890"), (100, "1170"), (1000, "2790"), (10000, "4807"),
        ];
        var system = PaperExamples.Example33();
        double largest = runner.Eigenvalues(system).Largest;
        PaperRow Row(string label, string count, double? alpha) =>
            new(label, [runner.Count(count, system, runner.Exact with { Weight = Weight.Blend(alpha) })]);
        return new(
            "6",
            "Example 3.3 with M = alpha As^-1 + (1 - alpha) I",
            ["lmax (1 - alpha) / alpha", "iterations"],
            [
                .. printed.Select(row => Row(Invariant($"{row.T}"), row.Count, largest / (largest + row.T))),
                Row(Automatic, NotPrinted, null),
            ],
            [UnknownScheme, "The paper's text calls this Table 5. Its alpha is the beta of the weight N_beta."]);
    }

    public static PaperTable Table7(PaperRunner runner)
    {
        (double? Alpha, string Count)[] printed =
        [
            (0, "229"), (0.5, "204"), (0.9, "177"), (0.99, "166"), (0.999, "168"), (0.9999, "181"), (0.99999, "194"), (0.999999, "222"),
            (0.9999999, "248"), (0.99999999, "257"), (null, NotPrinted),
        ];
        var system = PaperExamples.Example33();
        return new(
            "7",
            "Example 3.3 with M = (As - alpha lmin I)^-1",
            ["alpha", "iterations"],
            [.. printed.Select(row => new PaperRow(
                Label(row.Alpha), [runner.Count(row.Count, system, runner.Exact with { Weight = Weight.Shifted(row.Alpha, 0) })]))],
            [UnknownScheme]);
    }

    public static PaperTable Table8(PaperRunner runner)
    {
        (double? Alpha, string Plain, string Lowered)[] printed =
        [
            (10, "543", "424"), (5, "446", "352"), (2.5, "369", "288"), (1.5, "342", "264"), (1.1, "331", "258"), (1.01, "327", "259"),
            (1.001, "333", "271"), (1.0001, "368", "289"), (1.00001, "401", "317"), (null, NotPrinted, NotPrinted),
        ];
        var system = PaperExamples.Example34();
        double beta = -0.99 / runner.Eigenvalues(system).Largest;
        PaperCount Count(string count, double? alpha, double? b) =>
            runner.Count(count, system, runner.Exact with { Weight = Weight.Shifted(alpha, b) });
        return new(
            "8",
            "Example 3.4 with M = (As - alpha lmin I)^-1 + beta I",
            ["alpha", "beta = 0", "beta = -0.99 / lmax"],
            [.. printed.Select(row => new PaperRow(
                Label(row.Alpha), [Count(row.Plain, row.Alpha, 0), Count(row.Lowered, row.Alpha, row.Alpha is null ? null : beta)]))],
            [
                UnknownScheme,
                "The paper's text asks for alpha < 1. Since lmin < 0 here, M is definite for alpha > 1, as in its table.",
                "In the last entry beta is automatic too.",
            ]);
    }

    private static string Label(double? alpha) => alpha is null ? Automatic : Invariant($"{alpha}");
}
