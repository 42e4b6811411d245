using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Structure;
using ILGPU;

namespace GpuSelfDual.Systems;

/// <summary>
/// Finds a GPU's <see cref="FloatingParts"/>. All rows join their neighbours' trees at once, in rounds, where the host takes one
/// row after another. Each part ends with its last row as its root, whatever the order of the threads.
/// </summary>
internal static class FloatingOnGpu
{
    /// <summary>The host reads a label for each row only if some part floats.</summary>
    public static List<NullVector> Find(Workspace scratch, StoredMatrix a)
    {
        var (device, site, size) = (scratch.Device, a.Site.In(scratch), a.RowCount);
        var forest = new Forest(scratch.Array<long>(size).Cells);
        device.ForEach(size, new PlantTrees(a.Cells, forest));
        while (TaskFlag.IsRaised(device, size, flag => new JoinTrees(a.Cells, forest, flag)))
        {
            scratch.Workers.Checkpoint();
        }

        Cells<byte> Anchors(StoredMatrix side)
        {
            var anchored = scratch.Array<byte>(size).Cells;
            device.ForEach(size, new ClearItems<byte>(anchored));
            device.ForEach(size, new MarkAnchors(side.Cells, forest, anchored));
            return anchored;
        }

        var labels = scratch.Array<PartLabel>(size);
        var label = new LabelParts(forest, Anchors(a), Anchors(a.Transpose(scratch)), labels.Cells);
        return site.Reduce<LabelParts, Findings>(size, label).Oddities == 0 ? [] : Constants(scratch.OnHost(labels).Span);
    }

    // In the order of their first rows, as the host lists them.
    private static List<NullVector> Constants(ReadOnlySpan<PartLabel> labels)
    {
        List<(PartLabel Label, List<int> Rows)> parts = [];
        var members = new List<int>?[labels.Length];
        for (int i = 0; i < labels.Length; i++)
        {
            var label = labels[i];
            if (label.Floats && members[label.Root] is null)
            {
                parts.Add((label, members[label.Root] = []));
            }

            members[label.Root]?.Add(i);
        }

        return parts.ConvertAll(
            part => NullVector.Constant([.. part.Rows], part.Rows.Count, part.Label.IsRight != 0, part.Label.IsLeft != 0));
    }
}

/// <summary>Each row's link to a later one of its part, or to itself. Links only ever point further on, so there is no cycle.</summary>
internal readonly record struct Forest(Cells<long> Links)
{
    /// <summary>It halves the path on its way.</summary>
    public int Root(int row)
    {
        int next = (int)Links[row];
        while (next != row)
        {
            int beyond = (int)Links[next];
            Links[row] = beyond;
            row = beyond;
            next = (int)Links[row];
        }

        return row;
    }
}

internal readonly record struct PlantTrees(RowCells A, Forest Trees) : ITask
{
    public void Run(int index) => Trees.Links[index] = A.Length(index) > 0 ? Math.Max(index, A.Columns[A.Starts[index + 1] - 1]) : index;
}

/// <summary>A link that another thread overwrites is made again in the next round, which looks at every entry.</summary>
internal readonly record struct JoinTrees(RowCells A, Forest Trees, TaskFlag Joined) : ITask
{
    public void Run(int index)
    {
        int own = Trees.Root(index);
        for (int k = A.Starts[index]; k < A.Starts[index + 1]; k++)
        {
            int other = Trees.Root(A.Columns[k]);
            if (other != own)
            {
                Atomic.Max(ref Trees.Links[Math.Min(own, other)], Math.Max(own, other));
                Joined.RaiseIf(true);
                own = Math.Max(own, other);
            }
        }
    }
}

/// <summary>Marks the root of each part that has a row whose sum is not zero.</summary>
internal readonly record struct MarkAnchors(RowCells A, Forest Trees, Cells<byte> IsAnchored) : ITask
{
    public void Run(int index)
    {
        double sum = 0, magnitude = 0;
        for (int k = A.Starts[index]; k < A.Starts[index + 1]; k++)
        {
            sum += A.Values[k];
            magnitude += Math.Abs(A.Values[k]);
        }

        if (!FloatingParts.IsZero(sum, magnitude))
        {
            IsAnchored[Trees.Root(index)] = 1;
        }
    }
}

/// <summary>A row's part, and whether the constant on it is a null vector of A or of Aᵀ.</summary>
internal readonly record struct PartLabel(int Root, short IsRight, short IsLeft)
{
    public bool Floats => IsRight != 0 || IsLeft != 0;
}

/// <summary>Counts the rows of floating parts.</summary>
internal readonly record struct LabelParts(Forest Trees, Cells<byte> ByRows, Cells<byte> ByColumns, Cells<PartLabel> Labels)
    : IMeasure<Findings>
{
    public Findings At(int index)
    {
        int root = Trees.Root(index);
        var label = new PartLabel(root, (short)(1 - ByRows[root]), (short)(1 - ByColumns[root]));
        Labels[index] = label;
        return Findings.Of(index, isFault: false, label.Floats);
    }
}
