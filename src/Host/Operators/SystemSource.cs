using GpuSelfDual.Matrices;
using ILGPU;
using ILGPU.Runtime;

namespace GpuSelfDual.Operators;

/// <summary>The user's A: stored entries, or else an operator.</summary>
internal sealed record SystemSource(SparseMatrix? Stored, LinearOperator? Operator)
{
    /// <summary>If given, they take the place of the stored matrix's values.</summary>
    public DeviceValues? Values { get; init; }

    public int Size => Stored?.RowCount ?? Operator!.Size;

    /// <summary>The entries on the host. Values that are on a device are fetched when this is first read.</summary>
    public SparseMatrix? Matrix => Values?.OnHost ?? Stored;

    public static ArgumentException NeedsEntries() => new(
        "These options need the entries of A, which a matrix-free operator does not give. "
        + "Use no preconditioner, a custom one, or an inner CG.");
}

/// <summary>Values for the entries of a matrix, in its order, on a user's accelerator.</summary>
internal sealed class DeviceValues(SparseMatrix pattern, ArrayView<double> view)
{
    public ArrayView<double> View => view;

    public SparseMatrix OnHost => field ??= Fetch();

    private SparseMatrix Fetch()
    {
        var entries = new double[pattern.NonZeroCount];
        view.CopyToCPU(entries.AsSpan());
        return MatrixAssembly.Normalize(
            pattern.RowCount, pattern.ColumnCount, [.. pattern.Starts], pattern.ColumnIndices.ToArray(), entries);
    }
}
