namespace GpuSelfDual.Operators;

/// <summary>The user's A: stored entries, or else an operator.</summary>
internal sealed record SystemSource(SparseMatrix? Matrix, LinearOperator? Operator)
{
    public int Size => Matrix?.RowCount ?? Operator!.Size;

    public static ArgumentException NeedsEntries() => new(
        "These options need the entries of A, which a matrix-free operator does not give. "
        + "Use no preconditioner, a custom one, or an inner CG.");
}
