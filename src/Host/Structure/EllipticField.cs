namespace GpuSelfDual.Structure;

/// <summary>
/// Finds the field of some points that acts through its differences, as a pressure or a potential does. A row's couplings to such
/// a field cancel, whatever the units of the row and of the field.
/// </summary>
internal static class EllipticField
{
    private const int SampleSize = 64;

    // What a mass or a Newton term may leave of the couplings. With more, incomplete factors alone converge quickly.
    private const double LargestRest = 0.05;

    // The nodes of an element are one field, whose couplings cancel far better all together than slot by slot.
    private const double BetterTogether = 0.01;

    private const double Rounding = 1e-12;

    /// <summary>Sets <see cref="Points.Elliptic"/> and <see cref="Points.Mass"/>, if there is such a field.</summary>
    public static void Find(SparseMatrix a, Points points)
    {
        int[] sample = RowSample.Of(points.Count, SampleSize), slots = [.. Enumerable.Range(0, points.Size)];
        double Rest(int rowSlot, int? columnSlot)
        {
            double[] rests = [.. sample.Select(point => RestOf(a, points, points.UnknownsOf(point)[rowSlot], columnSlot))
                .Where(rest => rest >= 0).Order()];
            return rests.Length > 0 ? Math.Max(Rounding, rests[rests.Length / 2]) : double.NaN;
        }

        double[] together = Array.ConvertAll(slots, row => Rest(row, null));
        double best = double.PositiveInfinity;
        foreach (int slot in slots)
        {
            // The equation in a field's own slot need not be its own.
            double[] rests = Array.ConvertAll(slots, row => Rest(row, slot));
            double[] cancelling = [.. rests.Where((rest, row) => rest <= LargestRest && together[row] >= BetterTogether * rest)];
            if (cancelling.Length > 0 && rests.Where(double.IsFinite).Average() is var mean && mean < best)
            {
                best = mean;
                points.Elliptic = slot;
                points.Mass = cancelling.Min();
            }
        }
    }

    // The sum of a row's couplings to one slot, or to all, beside their magnitudes. It is NaN for a fixed unknown, and if there are none.
    private static double RestOf(SparseMatrix a, Points points, int i, int? slot)
    {
        double sum = 0, magnitude = 0;
        for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
        {
            double entry = slot is null || points.SlotOf[a.Columns[k]] == slot ? a.Entries[k] : 0;
            sum += entry;
            magnitude += Math.Abs(entry);
        }

        return a.ColumnsOf(i).Length > 1 ? Math.Abs(sum) / magnitude : double.NaN;
    }
}
