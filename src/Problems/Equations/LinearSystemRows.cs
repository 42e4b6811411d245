namespace GpuSelfDual.Problems;

/// <summary>Consecutive rows of a <see cref="LinearSystem"/>.</summary>
public sealed class LinearSystemRows
{
    internal LinearSystemRows(Grid grid, RowBlock rows, double[] rightHandSide, double[]? solution = null)
    {
        Grid = grid;
        Rows = rows;
        RightHandSide = rightHandSide;
        Solution = solution;
    }

    /// <summary>The whole grid.</summary>
    public Grid Grid { get; }

    /// <summary>The rows of A.</summary>
    public RowBlock Rows { get; }

    /// <summary>Their part of b.</summary>
    public double[] RightHandSide { get; }

    /// <summary>Their part of the exact discrete solution u where b was computed as Au, and null otherwise.</summary>
    public double[]? Solution { get; }

    /// <summary>A summary in one line.</summary>
    public override string ToString() => $"{Rows}, on {Grid}";
}
