using static System.FormattableString;

namespace GpuSelfDual;

/// <summary>What <see cref="MatrixFile.ReadSystem"/> found in a file.</summary>
public sealed class SystemFile
{
    internal SystemFile(SparseMatrix matrix, double[][] rightHandSides) => (Matrix, RightHandSides) = (matrix, rightHandSides);

    /// <summary>The square matrix.</summary>
    public SparseMatrix Matrix { get; }

    /// <summary>The right-hand sides stored with the matrix. Only a Harwell-Boeing file can have any.</summary>
    public IReadOnlyList<double[]> RightHandSides { get; }

    /// <summary>A summary in one line.</summary>
    public override string ToString() => Invariant($"{Matrix}; right-hand sides: {RightHandSides.Count}");
}
