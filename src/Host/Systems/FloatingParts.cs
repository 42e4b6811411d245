using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Matrices;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Systems;

/// <summary>
/// Finds the connected parts of a matrix whose rows or columns all sum to zero, as with closed walls. The constant on
/// such a part is a null vector of A or of Aᵀ.
/// </summary>
internal static class FloatingParts
{
    private const int RangeLength = 1 << 14;

    // Each range remembers so many of the ties that it has listed, since neighbouring rows find the same ones.
    private const int Remembered = 1 << 10;

    public static List<NullVector> Find(Workspace parent, StoredMatrix stored)
    {
        using var scratch = parent.Child();
        if (stored.Site.IsGpu)
        {
            return FloatingOnGpu.Find(scratch, stored);
        }

        var a = stored.Whole;
        if (a.Border.IsShared)
        {
            return OfWhole(scratch, a, a.Border);
        }

        var (parts, rows) = (scratch.HostArray<int>(a.RowCount), scratch.HostArray<RowSums>(a.RowCount));
        int count = Label(scratch.Workers, a, parts, rows);
        var (isRight, isLeft) = MarkByRows(parts.Span, rows.Span, count);
        if (!isLeft.Contains(true))
        {
            return [];
        }

        MarkByColumns(scratch, a, parts.Span, isLeft);
        var members = new List<int>?[count];
        foreach (var (i, part) in parts.Span.ToArray().Index())
        {
            if (isRight[part] || isLeft[part])
            {
                (members[part] ??= []).Add(i);
            }
        }

        return
        [
            .. from part in Enumerable.Range(0, count)
               let unknowns = members[part]
               where unknowns is not null
               select NullVector.Constant([.. unknowns], unknowns.Count, isRight[part], isLeft[part]),
        ];
    }

    /// <summary>The representative of a row's set in a union-find, whose path it shortens.</summary>
    [MethodImpl(Simd.Inline)]
    public static int Root(Span<int> links, int i)
    {
        while (links[i] != i)
        {
            i = links[i] = links[links[i]];
        }

        return i;
    }

    public static bool IsZero(double sum, double magnitude) => Math.Abs(sum) <= RowSurvey.ZeroSum * magnitude && Bits.IsFinite(magnitude);

    // Ranks do not follow parts from block to block, and look only for the constant on all rows.
    private static List<NullVector> OfWhole(Workspace scratch, SparseMatrix a, Border border)
    {
        bool Balances(SparseMatrix block, Func<Link, double> entryOf) => border.Ranks.All(Enumerable.Range(0, a.RowCount).All(i =>
            IsBalanced([.. block.ValuesOf(i), .. border.LinksOf(i).ToArray().Select(entryOf)])));
        bool isRight = Balances(a, link => link.Value), isLeft = Balances(a.Transpose(scratch.Workers), link => link.Mirror);
        return isRight || isLeft ? [NullVector.Constant([.. Enumerable.Range(0, a.RowCount)], border.Partition.Size, isRight, isLeft)] : [];
    }

    private static bool IsBalanced(IEnumerable<double> values) => IsZero(values.Sum(), values.Sum(Math.Abs));

    // Each row first joins the tree of its lowest column. Then one shared trip over the entries lists the ties between trees, which are
    // far fewer, and sums the rows on its way. Returns the number of parts.
    [MethodImpl(Simd.Hot)]
    private static int Label(WorkerTeam workers, SparseMatrix a, HostArray<int> labels, HostArray<RowSums> rows)
    {
        var trees = labels.Span;
        int count = 0;
        for (int i = 0; i < trees.Length; i++)
        {
            trees[i] = a.Starts[i] < a.Starts[i + 1] && a.Columns[a.Starts[i]] is var first && first < i ? trees[first] : count++;
        }

        int[] links = [.. Enumerable.Range(0, count)];
        foreach (var ties in workers.MapRanges(a.RowCount, RangeLength, (first, end) => FindTies(a, labels, rows, first, end)))
        {
            foreach (var (own, other) in ties)
            {
                int p = Root(links, own), q = Root(links, other);
                links[p] = links[q] = Math.Min(p, q);
            }
        }

        // Every link points to a lower tree, so one ascending pass numbers the parts.
        int parts = 0;
        for (int tree = 0; tree < count; tree++)
        {
            links[tree] = links[tree] == tree ? parts++ : links[links[tree]];
        }

        foreach (ref int label in trees)
        {
            label = links[label];
        }

        return parts;
    }

    [MethodImpl(Simd.Hot)]
    private static unsafe List<(int, int)> FindTies(SparseMatrix a, HostArray<int> labels, HostArray<RowSums> rows, int first, int end)
    {
        List<(int, int)> ties = [];
        long* listed = stackalloc long[Remembered];
        int* trees = labels.Pointer;
        fixed (int* starts = a.Starts, columns = a.Columns)
        fixed (double* entries = a.Entries)
        {
            for (int i = first; i < end; i++)
            {
                double sum = 0, magnitude = 0;
                int own = trees[i];
                for (nint k = starts[i], last = starts[i + 1]; k < last; k++)
                {
                    sum += entries[k];
                    magnitude += Math.Abs(entries[k]);
                    int other = trees[columns[k]];
                    long* place = listed + (((31 * own) + other) & (Remembered - 1));
                    if (*place != ((long)own << 32) + other)
                    {
                        *place = ((long)own << 32) + other;
                        ties.Add((own, other));
                    }
                }

                rows.Pointer[i] = new RowSums(sum, magnitude);
            }
        }

        return ties;
    }

    // Columns can all sum to zero only where the rows' sums cancel.
    [MethodImpl(Simd.Hot)]
    private static (bool[] IsRight, bool[] MayBeLeft) MarkByRows(ReadOnlySpan<int> parts, ReadOnlySpan<RowSums> rows, int count)
    {
        var totals = new RowSums[count];
        var isRight = new bool[count];
        isRight.AsSpan().Fill(true);
        for (int i = 0; i < rows.Length; i++)
        {
            ref var total = ref totals[parts[i]];
            total = new RowSums(total.Sum + rows[i].Sum, total.Magnitude + rows[i].Magnitude);
            isRight[parts[i]] &= IsZero(rows[i].Sum, rows[i].Magnitude);
        }

        return (isRight, Array.ConvertAll(totals, total => IsZero(total.Sum, total.Magnitude)));
    }

    [MethodImpl(Simd.Hot)]
    private static void MarkByColumns(Workspace scratch, SparseMatrix a, ReadOnlySpan<int> parts, bool[] isLeft)
    {
        var sums = scratch.HostArray<double>(a.RowCount).Span;
        var magnitudes = scratch.HostArray<double>(a.RowCount).Span;
        sums.Clear();
        magnitudes.Clear();
        for (int k = 0; k < a.NonZeroCount; k++)
        {
            sums[a.Columns[k]] += a.Entries[k];
            magnitudes[a.Columns[k]] += Math.Abs(a.Entries[k]);
        }

        for (int j = 0; j < a.RowCount; j++)
        {
            isLeft[parts[j]] &= IsZero(sums[j], magnitudes[j]);
        }
    }

    private readonly record struct RowSums(double Sum, double Magnitude);
}
