namespace GpuSelfDual;

/// <summary>The user's A: stored entries, or else an operator.</summary>
internal sealed record SystemSource(SparseMatrix? Matrix, LinearOperator? Operator)
{
    public int Size => Matrix?.RowCount ?? Operator!.Size;
}
