using System.Numerics;
using System.Runtime.CompilerServices;
using static System.FormattableString;

namespace GpuSelfDual.Matrices;

/// <summary>Checks on users' arguments that several entry points share.</summary>
internal static class Require
{
    public static void Length(long actual, int expected, string name)
    {
        if (actual != expected)
        {
            throw new ArgumentException(Invariant($"{name} has {actual} entries, but the matrix needs {expected}."), name);
        }
    }

    public static SparseMatrix Square(SparseMatrix matrix)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        return matrix.RowCount == matrix.ColumnCount
            ? matrix
            : throw new ArgumentException(
                Invariant($"The matrix is {matrix.RowCount} by {matrix.ColumnCount}, but it must be square."), nameof(matrix));
    }

    public static void Finite(ReadOnlySpan<double> values, string name)
    {
        if (CountFinite(values) is var i && i < values.Length)
        {
            throw new ArgumentException(Invariant($"{name}[{i}] is {values[i]}. Every entry must be a finite number."), name);
        }
    }

    /// <summary>How many of the leading values are finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int CountFinite(ReadOnlySpan<double> values)
    {
        int i = 0;
        var infinity = new Vector<double>(double.PositiveInfinity);
        while (i + Vector<double>.Count <= values.Length && Vector.LessThanAll(Vector.Abs(new Vector<double>(values[i..])), infinity))
        {
            i += Vector<double>.Count;
        }

        while (i < values.Length && double.IsFinite(values[i]))
        {
            i++;
        }

        return i;
    }
}
