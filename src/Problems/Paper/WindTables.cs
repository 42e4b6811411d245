using System.Globalization;
using static System.FormattableString;

namespace GpuSelfDual.Problems.Paper;

/// <summary>The tables of Example 3.2, where the wind a varies.</summary>
internal static class WindTables
{
    private const string RandomSolutions = "The paper's random solutions are unknown. These are seeded, and uniform between 0 and 1.";

    // Each wind has these rows. The last wind of Table 4 has only the last.
    private static readonly (int Side, int? Seed)[] Grids = [(7, 1), (15, 1), (31, 1), (31, null)];

    private static readonly (double Wind, string[] Printed)[] Backward =
    [
        (100, ["18 18", "40 37", "44 46", "52 51"]),
        (1000, ["10 10", "31 31", "36 37", "31 39"]),
        (1e6, ["4 4", "6 6", "6 6", "6 6"]),
        (1e16, ["2 2"]),
    ];

    private static readonly (double Wind, string[] Printed)[] Centred =
    [
        (1, ["21", "73", "91", "72"]),
        (10, ["18", "65", "78", "65"]),
        (100, ["31", "42", "43", "38"]),
        (1000, ["65", "130", "140", "150"]),
    ];

    public static IEnumerable<Case> Table4Cases => Cases(Backward, ConvectionScheme.Backward, 1e-6);

    public static IEnumerable<Case> Table5Cases => Cases(Centred, ConvectionScheme.Centred, 1e-5);

    public static PaperTable Table4(PaperRunner runner) => new(
        "4", "Example 3.2 with backward differences", ["system", "ESD-CGN", "ISD-CGN"], Rows(runner, Table4Cases), [RandomSolutions]);

    public static PaperTable Table5(PaperRunner runner) => new(
        "5",
        "Example 3.2 with centred differences, to a relative residual of 1e-5",
        ["system", "ESD-CGN"],
        Rows(runner, Table5Cases),
        [RandomSolutions, "The paper states no tolerance, but its residuals show 1e-5. Its last row has a = 100, which must be 1000."]);

    private static IEnumerable<Case> Cases((double Wind, string[] Printed)[] table, ConvectionScheme scheme, double tolerance) =>
        table.SelectMany(group => Grids[^group.Printed.Length..].Zip(group.Printed, (grid, printed) => new Case(
            Invariant($"a = {group.Wind.ToString(group.Wind > 1000 ? "0e0" : "0", CultureInfo.InvariantCulture)}, ")
            + Invariant($"N = {grid.Side * grid.Side}, {(grid.Seed is null ? "smooth" : "random")}"),
            PaperExamples.Example32(grid.Side, group.Wind, scheme, grid.Seed),
            tolerance,
            printed.Split(' '))));

    private static PaperRow[] Rows(PaperRunner runner, IEnumerable<Case> cases) =>
    [
        .. cases.Select(row => new PaperRow(
            row.Label,
            [.. row.Printed.Zip(
                [runner.Exact, runner.Inexact],
                (count, options) => runner.Count(count, row.System, options with { Tolerance = row.Tolerance }))])),
    ];

    /// <summary>A row: its system, and the printed counts of ESD-CGN and, where there is one, of ISD-CGN.</summary>
    internal sealed record Case(string Label, LinearSystem System, double Tolerance, string[] Printed);
}
