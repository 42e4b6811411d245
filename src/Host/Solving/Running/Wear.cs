using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Preconditioners;
using GpuSelfDual.Solving.Planning;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Solving.Running;

/// <summary>
/// Decides whether a preconditioner still pays once its matrix has been replaced: until the iterations that it has cost beyond a
/// fresh one's would have bought a new one. It counts iterations, not time, so that results repeat.
/// </summary>
/// <param name="cost">What the preconditioner cost, in iterations.</param>
internal sealed class Wear(int cost)
{
    // Rows that have changed by more than this share, on average, are those of another problem.
    private const double LargestChange = 0.25;
    private const int SampleSize = 256;

    // A single solve is given up once this many digits would waste a whole set-up.
    private const int DigitsToWasteSetup = 3;

    // One that is refreshed lacks only new transfers, so its count may drift with the matrix before that is waste.
    private const int DriftWhenRefreshed = 2;

    private (int Row, int[] Columns, double[] Values)[]? sample;
    private double? freshRate;
    private double wasted;
    private bool hasFailed;

    /// <summary>Whether the matrix has been replaced.</summary>
    public bool IsStale { get; private set; }

    public bool IsWornOut => IsStale && (hasFailed || freshRate is null || wasted >= cost);

    /// <summary>The iterations that it may take to gain a digit.</summary>
    public int Patience =>
        IsStale ? (int)Math.Ceiling((2 * freshRate!.Value) + ((double)cost / DigitsToWasteSetup) + 1) : Patiences.Unlimited;

    /// <summary>Whether it has shown its rate on its own matrix.</summary>
    public bool IsProven => freshRate is not null;

    /// <summary>Whether it follows new values on the device.</summary>
    public bool IsRefreshed { get; set; }

    /// <summary>Notes some rows of what it was built for, before that is replaced.</summary>
    public void Remember(ScaledMatrix matrix) => sample ??= Array.ConvertAll(RowSample.Of(matrix.Rows.RowCount, SampleSize), i =>
        (i, matrix.Rows.ColumnsOf(i).ToArray(), Array.ConvertAll(matrix.Rows.ValuesOf(i).ToArray(), value => matrix.Factor * value)));

    /// <summary>The next matrix is null if the host has not seen it.</summary>
    public void Replace(ScaledMatrix? next)
    {
        IsStale = true;
        hasFailed |= next is not null
            && next.Rows.Border.Ranks.Any(!(sample!.Average(row => Change(row.Row, row.Columns, row.Values, next)) <= LargestChange));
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
        int allowance = IsRefreshed ? DriftWhenRefreshed : 1;
        wasted += showsRate ? Math.Max(0, iterations - Math.Ceiling(allowance * freshRate!.Value * Math.Min(digits, 16))) : 0;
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
