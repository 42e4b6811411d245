using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Operators;

/// <summary>The user's A: entries on the host or on their accelerator, or else an operator.</summary>
internal sealed record SystemSource(SparseMatrix? Stored, LinearOperator? Operator)
{
    /// <summary>Null unless the whole matrix came from the accelerator. It then takes the place of the stored one.</summary>
    public DevicePattern? Pattern { get; init; }

    /// <summary>If given, they are the values of the pattern, or take the place of the stored matrix's.</summary>
    public DeviceValues? Values { get; init; }

    public bool HasEntries => Operator is null;

    public int Size => Stored?.RowCount ?? Pattern?.Rows.Count ?? Operator!.Size;

    /// <summary>With the zeros that a device's values may have. It is 0 for an operator.</summary>
    public int EntryCount => Stored?.NonZeroCount ?? Pattern?.Rows.Entries ?? 0;

    public static ArgumentException NeedsEntries() => new(
        "These options need the entries of A, which a matrix-free operator does not give. "
        + "Use no preconditioner, a custom one, or an inner CG.");

    /// <summary>Its entries, where they are best surveyed. Those on an accelerator are copied, as others may follow.</summary>
    /// <exception cref="ArgumentException">A value is not finite.</exception>
    public StoredMatrix In(Workspace workspace)
    {
        if (Values is not { Items: var values })
        {
            return StoredMatrix.Of(workspace, Stored!);
        }

        using var scratch = workspace.Child();
        var pattern = Pattern?.Rows ?? new(scratch.Upload(Stored!.RowPointers), scratch.Upload(Stored.ColumnIndices));
        var rows = CsrChecks.CountZeros(scratch, pattern, values) == 0
            ? new CsrMatrix(workspace.Copy(pattern.Starts), workspace.Copy(pattern.Columns), workspace.Copy(values))
            : WithoutZeros(workspace, pattern, values);
        return new StoredMatrix(Site.OfVectors(workspace), rows);
    }

    private static CsrMatrix WithoutZeros(Workspace workspace, DeviceRows pattern, DeviceArray<double> values)
    {
        var device = workspace.Device;
        using var places = device.Allocate<int>(values.Length + 1);
        device.ForEach(values.Length, new MarkNonZeros(values.Cells, places.Cells));
        var kept = pattern.Select(workspace, places);
        var keptValues = workspace.Array<double>(kept.Entries);
        device.ForEach(values.Length, new PackItems<double>(values.Cells, places.Cells, keptValues.Cells));
        return new CsrMatrix(kept.Starts, kept.Columns, keptValues);
    }
}

/// <summary>One set of values for the entries of a matrix, in its order, on a user's accelerator. The next may reuse the memory.</summary>
internal sealed class DeviceValues(DeviceArray<double> items)
{
    public DeviceArray<double> Items => items;
}

internal readonly record struct MarkNonZeros(Cells<double> Values, Cells<int> Marks) : ITask
{
    public void Run(int index) => Marks[index] = Values[index] != 0 ? 1 : 0;
}
