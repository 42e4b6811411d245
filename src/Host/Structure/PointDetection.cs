using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Matrices;
using GpuSelfDual.Vocabulary;

namespace GpuSelfDual.Structure;

/// <summary>Finds points from the pattern alone, which no change of units alters.</summary>
internal static class PointDetection
{
    private const int SampleSize = 48;

    // An entry of a dense block needs no index and shares its instructions, so it costs about this share of a sparse one.
    private const double LeastDensity = 0.4;

    // A larger size is taken if its blocks are nearly as full. One that joins two points leaves them half empty.
    private const double NearlyAsDense = 0.8;

    // Cut one unknown further on, each point lies in two blocks, which touch up to three times as many. A single field shows no change.
    private const double LeastContrast = 1.3;

    // One upwinded field beside a diffusing one leaves a third of their couplings without a mirror image, and accidental zeros far fewer.
    private const double MutualShare = 0.85;

    /// <summary>The points whose unknowns are numbered together, or null if there are none.</summary>
    public static Points? Find(IRowReader a)
    {
        if (a.RowCount <= SystemSizes.Tiny)
        {
            return null;
        }

        List<(int Size, double Density)> found = [];
        for (int size = 2; size <= Math.Min(Points.LargestSize, a.RowCount / 2); size++)
        {
            if (a.RowCount % size == 0 && DensityOfRuns(a, size, 0) is >= LeastDensity and var density
                && density >= LeastContrast * DensityOfRuns(a, size, 1))
            {
                found.Add((size, density));
            }
        }

        if (found.Count == 0)
        {
            return null;
        }

        double least = NearlyAsDense * found.Max(candidate => candidate.Density);
        int best = found.FindLast(candidate => candidate.Density >= least).Size;
        return new Points(best, Regrouping.Of(a.Whole, best));
    }

    /// <summary>Whether their blocks are full enough to be stored whole. They are not if fields meet only at their own point.</summary>
    public static bool AreDense(SparseMatrix a, Points points)
    {
        bool Crosses(int i, int j) => points.SlotOf[i] != points.SlotOf[j] && points.PointOf[i] != points.PointOf[j];
        return SampleOfEntries(a).Any(entry => Crosses(entry.Row, entry.Column))
            && Density(a, points.Count, points.Size, place => points.Unknowns[place], j => points.PointOf[j]) >= LeastDensity;
    }

    /// <summary>Whether nearly all couplings within each field are mutual, as those of one that is only carried downwind are not.</summary>
    public static bool IsTwoSided(SparseMatrix a, Points points) => SampleOfEntries(a)
        .Where(entry => points.SlotOf[entry.Row] == points.SlotOf[entry.Column])
        .Select(entry => a[entry.Column, entry.Row] != 0 ? 1.0 : 0).DefaultIfEmpty().Average() >= MutualShare;

    private static IEnumerable<(int Row, int Column)> SampleOfEntries(SparseMatrix a) =>
        from i in RowSample.Of(a.RowCount, 4 * SampleSize)
        from j in a.ColumnsOf(i).ToArray()
        where i != j
        select (i, j);

    private static double DensityOfRuns(IRowReader a, int size, int shift) =>
        Density(a, (a.RowCount / size) - 1, size, place => place + shift, j => (j + size - shift) / size);

    [MethodImpl(Simd.Hot)]
    private static double Density(IRowReader a, int count, int size, Func<int, int> unknownAt, Func<int, int> pointOf)
    {
        double entries = 0, blocks = 0;
        List<int> touched = [];
        int[] sample = RowSample.Of(count, SampleSize);
        a.Expect(sample.SelectMany(point => Enumerable.Range(point * size, size)).Select(unknownAt));
        foreach (int point in sample)
        {
            touched.Clear();
            bool hasFixed = false;
            for (int slot = 0; slot < size; slot++)
            {
                var row = a.ColumnsOf(unknownAt((point * size) + slot));
                hasFixed |= row.Length == 1;
                foreach (int j in row)
                {
                    touched.Add(pointOf(j));
                }
            }

            // Points whose unknowns are fixed say nothing.
            if (hasFixed)
            {
                continue;
            }

            var sorted = CollectionsMarshal.AsSpan(touched);
            sorted.Sort();
            entries += sorted.Length;
            for (int k = 0; k < sorted.Length; k++)
            {
                blocks += k == 0 || sorted[k] != sorted[k - 1] ? 1 : 0;
            }
        }

        return entries / (Math.Max(1, blocks) * size * size);
    }
}
