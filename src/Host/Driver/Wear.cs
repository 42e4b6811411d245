using GpuSelfDual.Matrices;
using GpuSelfDual.Planning;
using GpuSelfDual.Recipes;

namespace GpuSelfDual.Driver;

/// <summary>
/// Decides whether a preconditioner still pays once its matrix has been replaced: until the iterations that it has cost beyond a
/// fresh one's would have bought a new one. It counts iterations, not time, so that results repeat.
/// </summary>
internal sealed class Wear
{
    // Rows that have changed by more than this share, on average, are those of another problem.
    private const double LargestChange = 0.25;
    private const int SampleSize = 256;

    // A single solve is given up once this many digits would waste a whole set-up.
    private const int DigitsToWasteSetup = 3;

    private readonly (int Row, int[] Columns, double[] Values)[] sample;
    private readonly int cost;
    private double? freshRate;
    private double wasted;
    private bool hasFailed;

    /// <param name="matrix">What the preconditioner was built for.</param>
    /// <param name="cost">What that cost, in iterations.</param>
    public Wear(ScaledMatrix matrix, int cost)
    {
        var (a, factor) = matrix;
        this.cost = cost;
        sample = Array.ConvertAll(RowSample.Of(a.RowCount, SampleSize), i =>
            (i, a.ColumnsOf(i).ToArray(), Array.ConvertAll(a.ValuesOf(i).ToArray(), value => factor * value)));
    }

    /// <summary>Whether the matrix has been replaced.</summary>
    public bool IsStale { get; private set; }

    public bool IsWornOut => IsStale && (hasFailed || freshRate is null || wasted >= cost);

    /// <summary>The iterations that it may take to gain a digit.</summary>
    public int Patience =>
        IsStale ? (int)Math.Ceiling((2 * freshRate!.Value) + ((double)cost / DigitsToWasteSetup) + 1) : Patiences.Unlimited;

    public void Replace(ScaledMatrix next)
    {
        IsStale = true;
        hasFailed |= !(sample.Average(row => Change(row.Row, row.Columns, row.Values, next)) <= LargestChange);
    }

    public void Record(SolveStatus status, int iterations, double digits)
    {
        bool showsRate = status == SolveStatus.Converged && iterations > 0 && digits > 0;
        if (!IsStale)
        {
            freshRate ??= showsRate ? iterations / Math.Clamp(digits, 1, 16) : null;
            return;
        }

        // Counts are whole numbers, so a fraction of an iteration is no waste.
        wasted += showsRate ? Math.Max(0, iterations - Math.Ceiling(freshRate!.Value * Math.Min(digits, 16))) : 0;
        hasFailed |= status is not (SolveStatus.Converged or SolveStatus.Cancelled or SolveStatus.TimeLimit);
    }

    private static double Change(int row, int[] columns, double[] values, ScaledMatrix next)
    {
        var (a, factor) = next;
        double size = 0, change = 0;
        foreach (double value in a.ValuesOf(row))
        {
            change += Math.Abs(factor * value);
        }

        // What is left of that sum is the entries that are new.
        for (int k = 0; k < columns.Length; k++)
        {
            double now = factor * a[row, columns[k]];
            size += Math.Abs(values[k]);
            change += Math.Abs(now - values[k]) - Math.Abs(now);
        }

        return change == 0 ? 0 : change / size;
    }
}
