namespace GpuSelfDual.Matrices;

/// <summary>
/// A square matrix for code that reads only a sample of its rows. Such code then needs no host copy of a matrix that is on a GPU.
/// </summary>
internal interface IRowReader
{
    int RowCount { get; }

    int NonZeroCount { get; }

    /// <inheritdoc cref="SparseMatrix.Border"/>
    Border Border { get; }

    /// <summary>All of it on the host, which may take a download.</summary>
    SparseMatrix Whole { get; }

    double this[int row, int column] { get; }

    ReadOnlySpan<int> ColumnsOf(int row);

    ReadOnlySpan<double> ValuesOf(int row);

    /// <summary>The transpose's entry at the place of one of this row's. It reads no other row.</summary>
    double MirrorOf(int row, int column);

    /// <summary>Names rows that will be read, so that a GPU sends them together.</summary>
    void Expect(IEnumerable<int> rows);
}
