using static System.FormattableString;

namespace GpuSelfDual.Problems;

/// <summary>A system Ax = b with one unknown for each interior point of a grid.</summary>
public sealed class LinearSystem
{
    internal LinearSystem(Grid grid, SparseMatrix matrix, double[] rightHandSide, double[]? solution = null) =>
        (Grid, Matrix, RightHandSide, Solution) = (grid, matrix, rightHandSide, solution);

    /// <summary>The grid that the unknowns lie on.</summary>
    public Grid Grid { get; }

    /// <summary>The matrix A.</summary>
    public SparseMatrix Matrix { get; }

    /// <summary>The vector b.</summary>
    public double[] RightHandSide { get; }

    /// <summary>The exact discrete solution u where b was computed as Au, and null otherwise.</summary>
    public double[]? Solution { get; }

    /// <summary>A summary in one line.</summary>
    public override string ToString() => $"{Matrix}, on {Grid}";

    /// <summary>Returns the system with b = Au. It overwrites and takes over this system's b, to save a vector.</summary>
    internal LinearSystem WithSolution(double[] solution)
    {
        Matrix.Multiply(solution, RightHandSide);
        int row = Array.FindIndex(RightHandSide, value => !double.IsFinite(value));
        return row < 0
            ? new LinearSystem(Grid, Matrix, RightHandSide, solution)
            : throw new ArgumentException(Invariant($"The right-hand side overflows in row {row}. Use smaller coefficients."));
    }
}
