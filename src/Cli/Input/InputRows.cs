namespace GpuSelfDual.Cli.Input;

/// <summary>One rank's part of an <see cref="InputSystem"/>.</summary>
internal sealed record InputRows(string Name, RowBlock Rows, IReadOnlyList<double[]> RightHandSides, string Origin)
{
    public IReadOnlyList<string> Notes { get; init; } = [];
}
