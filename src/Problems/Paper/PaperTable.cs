namespace GpuSelfDual.Problems.Paper;

/// <summary>A table of the paper, with each printed count beside the recomputed one.</summary>
/// <param name="Name">One of <see cref="PaperTables.Names"/>.</param>
/// <param name="Title">What it shows.</param>
/// <param name="Columns">The heading of the rows' labels, then one for each count of a row.</param>
/// <param name="Rows">The rows, in the paper's order.</param>
/// <param name="Notes">Each disagreement, with its cause where that is known.</param>
internal sealed record PaperTable(
    string Name, string Title, IReadOnlyList<string> Columns, IReadOnlyList<PaperRow> Rows, IReadOnlyList<string> Notes);

internal sealed record PaperRow(string Label, IReadOnlyList<PaperCount> Counts);

/// <summary>One entry of a table.</summary>
/// <param name="Printed">What the paper prints, such as "22", "63.5" or ">1000".</param>
/// <param name="Recomputed">The count, or how the solve ended if it did not converge.</param>
/// <param name="Iterations">The count, or null if the solve did not converge.</param>
internal sealed record PaperCount(string Printed, string Recomputed, int? Iterations);
