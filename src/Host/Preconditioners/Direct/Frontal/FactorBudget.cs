namespace GpuSelfDual.Preconditioners.Direct.Frontal;

/// <summary>The memory that complete factors may take.</summary>
/// <param name="Bytes">The most.</param>
/// <param name="MayRound">Whether factors that would not fit may be stored with fewer digits, for an iteration to refine.</param>
internal readonly record struct FactorBudget(long Bytes, bool MayRound = false)
{
    // Pivots that are put off add about this much to what the analysis counts.
    private const double Allowance = 1.1;

    /// <summary>The bytes of an entry in the most precise factors that fit, or in the least precise if none do.</summary>
    /// <param name="entries">Those of the factors.</param>
    /// <param name="largestFront">Fronts stay in double precision, so one and what it passes on must fit too.</param>
    public int WidthFor(double entries, double largestFront) =>
        !MayRound || Allowance * entries * sizeof(double) <= Bytes || 2 * largestFront * largestFront * sizeof(double) > Bytes
            ? sizeof(double)
            : Allowance * entries * sizeof(float) <= Bytes ? sizeof(float) : sizeof(short);
}
