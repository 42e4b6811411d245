using static System.FormattableString;

namespace GpuSelfDual;

/// <summary>One level of a multigrid hierarchy.</summary>
public sealed class HierarchyLevel
{
    internal HierarchyLevel(int rows, long entries, long bytes)
    {
        Rows = rows;
        Entries = entries;
        Bytes = bytes;
    }

    /// <summary>Its unknowns.</summary>
    public int Rows { get; }

    /// <summary>The stored entries of its matrix.</summary>
    public long Entries { get; }

    /// <summary>The memory of its matrix, its smoother and its transfers to the next level. Work vectors are not counted.</summary>
    public long Bytes { get; }

    /// <summary>The three figures in a line.</summary>
    public override string ToString() => Invariant($"{Rows:N0} rows, {Entries:N0} entries, {Bytes:N0} bytes");
}
