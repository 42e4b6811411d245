namespace GpuSelfDual.Devices.Layouts;

/// <summary>
/// How a recurrence is cut into segments that are solved side by side. Where the cuts fall between lines, one launch
/// solves it. Otherwise a first launch reduces each segment to one step, those steps form a shorter recurrence of the
/// same kind, and a last launch starts each segment from its solution.
/// </summary>
internal readonly record struct RecurrenceShape(int Length, int Stride, int BlockLength)
{
    // Short lines are given to a group so many steps at a time.
    private const int TileLength = 1024;

    // A group takes a segment of a contiguous line; one thread takes a segment of a strided line.
    private const int GroupSteps = 8 * TileLength;
    private const int ThreadSteps = 64;

    public int Steps => ((Length - 1) / Stride) + 1;

    public bool IsChained => BlockSteps > (Stride == 1 ? GroupSteps : ThreadSteps);

    public int SegmentSteps => Stride == 1
        ? IsChained ? GroupSteps : Math.Max(1, TileLength / BlockLength) * BlockLength
        : IsChained ? ThreadSteps : BlockSteps;

    /// <summary>The number of segments, over all columns.</summary>
    public int Pieces => (((Steps - 1) / SegmentSteps) + 1) * Stride;

    public RecurrenceShape Reduced => new(Pieces, Stride, Pieces);

    public int TotalCarries => IsChained ? (2 * Pieces) + Reduced.TotalCarries : 0;

    private int BlockSteps => ((BlockLength - 1) / Stride) + 1;
}
