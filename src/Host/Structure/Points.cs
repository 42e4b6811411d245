using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Matrices;

namespace GpuSelfDual.Structure;

/// <summary>The unknowns in groups of one size, such as the fields at a vertex or the nodes of a discontinuous element.</summary>
internal sealed class Points
{
    /// <summary>The most unknowns of a point. Work on its dense block grows with their cube.</summary>
    public const int LargestSize = 16;

    // Each range of points clears a mark for all of them, so there are few.
    private const int Ranges = 8, FewestInRange = 4096;

    [MethodImpl(Simd.Hot)]
    public Points(int size, int[] unknowns)
    {
        Size = size;
        Unknowns = unknowns;
        PointOf = new int[unknowns.Length];
        SlotOf = new byte[unknowns.Length];
        for (int point = 0, place = 0; place < unknowns.Length; point++)
        {
            for (int slot = 0; slot < size; slot++, place++)
            {
                PointOf[unknowns[place]] = point;
                SlotOf[unknowns[place]] = (byte)slot;
                IsInOrder &= unknowns[place] == place;
            }
        }
    }

    public int Size { get; }

    public int Count => Unknowns.Length / Size;

    /// <summary>Those of the first point, then those of the second, and so on.</summary>
    public int[] Unknowns { get; }

    public int[] PointOf { get; }

    /// <summary>Each unknown's place within its point.</summary>
    public byte[] SlotOf { get; }

    /// <summary>Whether the matrix numbers the unknowns point by point.</summary>
    public bool IsInOrder { get; } = true;

    /// <summary>The slot of the field that acts most purely through its differences, as a pressure does. Null if none does.</summary>
    public int? Elliptic { get; set; }

    /// <summary>The share of that field's couplings that does not cancel.</summary>
    public double Mass { get; set; }

    /// <summary>The k-th point takes the k-th unknown of each field, or its k-th few. Null if their numbers do not allow it.</summary>
    public static Points? OfFields(byte[] labels)
    {
        var counts = new int[byte.MaxValue + 1];
        foreach (byte label in labels)
        {
            counts[label]++;
        }

        int count = counts.Where(members => members > 0).Min();
        int size = labels.Length / count;
        if (size is < 2 or > LargestSize || Array.Exists(counts, members => members % count != 0))
        {
            return null;
        }

        int[] firstSlots = [0, .. counts.Select(members => members / count)];
        MatrixAlgebra.Accumulate(firstSlots);
        var (unknowns, seen) = (new int[labels.Length], new int[counts.Length]);
        for (int i = 0; i < labels.Length; i++)
        {
            int field = labels[i];
            var (point, component) = Math.DivRem(seen[field]++, firstSlots[field + 1] - firstSlots[field]);
            unknowns[(point * size) + firstSlots[field] + component] = i;
        }

        return new Points(size, unknowns);
    }

    public ReadOnlySpan<int> UnknownsOf(int point) => Unknowns.AsSpan(point * Size, Size);

    /// <summary>Adds a multiple of row i's couplings to one slot to a row that has a column for each point.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddCouplings(SparseMatrix a, int i, int slot, double factor, RowAssembler row)
    {
        for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
        {
            if (SlotOf[a.Columns[k]] == slot)
            {
                row.Add(PointOf[a.Columns[k]], factor * a.Entries[k]);
            }
        }
    }

    /// <summary>The same points, of which the k-th is the old number sources[k].</summary>
    public Points Renumbered(int[] sources)
    {
        var unknowns = new int[Unknowns.Length];
        for (int point = 0; point < sources.Length; point++)
        {
            UnknownsOf(sources[point]).CopyTo(unknowns.AsSpan(point * Size));
        }

        return new Points(Size, unknowns) { Elliptic = Elliptic, Mass = Mass };
    }

    /// <summary>A matrix with a 1 on its diagonal, and wherever two points have coupled unknowns.</summary>
    public SparseMatrix Graph(WorkerTeam workers, SparseMatrix a)
    {
        var starts = new int[Count + 1];
        var pieces = workers.MapRanges(Count, Math.Max(FewestInRange, Count / Ranges), (first, end) => Neighbours(a, starts, first, end));
        MatrixAlgebra.Accumulate(starts);
        List<int> columns = new(starts[^1]);
        Array.ForEach(pieces, columns.AddRange);
        var ones = GC.AllocateUninitializedArray<double>(columns.Count);
        Array.Fill(ones, 1);
        return new SparseMatrix(Count, Count, starts, [.. columns], ones);
    }

    [MethodImpl(Simd.Hot)]
    private List<int> Neighbours(SparseMatrix a, int[] lengths, int first, int end)
    {
        var (marks, pointOf) = (new int[Count], PointOf);
        List<int> found = new((int)((long)a.NonZeroCount / Count * (end - first) / Size));
        for (int point = first; point < end; point++)
        {
            int start = found.Count;
            found.Add(point);
            marks[point] = point + 1;
            ReadOnlySpan<int> previous = default;
            foreach (int i in UnknownsOf(point))
            {
                var row = a.ColumnsOf(i);
                foreach (int j in row.SequenceEqual(previous) ? default : row)
                {
                    if (marks[pointOf[j]] != point + 1)
                    {
                        marks[pointOf[j]] = point + 1;
                        found.Add(pointOf[j]);
                    }
                }

                previous = row;
            }

            CollectionsMarshal.AsSpan(found)[start..].Sort();
            lengths[point + 1] = found.Count - start;
        }

        return found;
    }
}
