using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Systems;

/// <summary>
/// The unknowns that their own row decides. Codes keep Dirichlet nodes as rows with only a diagonal entry, or give
/// them a penalty: a diagonal entry so large that the rest of the row hardly counts.
/// </summary>
internal sealed class FixedUnknowns
{
    /// <summary>Each cycle shrinks what is ignored of a penalty row by this factor, so one or two cycles reach any tolerance.</summary>
    public const double Negligible = 1e-6;

    private readonly StoredMatrix a;
    private readonly Site site;

    private FixedUnknowns(StoredMatrix a, RowSurvey rows, bool allowsPenalties)
    {
        this.a = a;
        site = rows.Site;
        Flags = site.Array<byte>(a.RowCount);
        var mark = new MarkFixed(a.Cells, a.Ties, rows.Sizes.Cells, allowsPenalties ? 1 : 0, default, Flags.Cells);
        var counts = site.Reduce<MarkFixed, FixedCounts>(a.RowCount, mark);
        if (counts.Penalized > 0)
        {
            using var needed = site.Array<byte>(a.RowCount);
            site.ForEach(a.RowCount, new ClearItems<byte>(needed.Cells));
            site.ForEach(a.RowCount, new MarkNeeded(a.Cells, Flags.Cells, needed.Cells));
            counts = site.Reduce<MarkFixed, FixedCounts>(a.RowCount, mark with { IsNeeded = needed.Cells });
        }

        var ranks = a.Border.Ranks;
        HasPenalties = ranks.Any(counts.Penalized > 0);
        AreAllPositive = ranks.All(counts.Negative == 0);
        Count = ranks.Total(counts.All);
    }

    /// <summary>Over all ranks.</summary>
    public long Count { get; }

    /// <summary>Whether some fixed unknown depends, however slightly, on its neighbours.</summary>
    public bool HasPenalties { get; }

    /// <summary>Whether their diagonal entries are.</summary>
    public bool AreAllPositive { get; }

    /// <summary>1 for a fixed unknown and 0 for any other, where the matrix is.</summary>
    public DeviceArray<byte> Flags { get; }

    /// <summary>Null if there are none.</summary>
    public static FixedUnknowns? Find(StoredMatrix a, RowSurvey rows, bool takesPenalties = true)
    {
        bool allowsPenalties = takesPenalties && rows.IsUneven;
        bool mayHaveSome = rows.HasLoneEntry || allowsPenalties;
        return mayHaveSome && new FixedUnknowns(a, rows, allowsPenalties) is { Count: > 0 } found ? found : null;
    }

    /// <summary>The inverse of each one's diagonal entry in factor·A, and zero for the other unknowns.</summary>
    public DeviceVector Inverses(double factor)
    {
        var inverses = site.Array<double>(a.RowCount);
        site.ForEach(a.RowCount, new InvertFixed(a.Cells, Flags.Cells, factor, inverses.Cells));
        return site.Move(inverses);
    }
}

internal readonly record struct FixedCounts(int All, int Penalized, int Negative) : ITotal<FixedCounts>
{
    [MethodImpl(Simd.Inline)]
    public FixedCounts Join(FixedCounts other) => new(All + other.All, Penalized + other.Penalized, Negative + other.Negative);
}

internal readonly record struct MarkFixed(
    RowCells A, RowCells Ties, Cells<double> Sizes, int AllowsPenalties, Cells<byte> IsNeeded, Cells<byte> IsFixed) : IMeasure<FixedCounts>
{
    [MethodImpl(Simd.Inline)]
    public FixedCounts At(int index)
    {
        int length = A.Length(index) + (Ties.Starts.Exist ? Ties.Length(index) : 0);
        bool isCandidate = (length == 1 || (AllowsPenalties != 0 && length > 1)) && !(IsNeeded.Exist && IsNeeded[index] != 0);
        double diagonal = isCandidate && HasOneLargeEntry(index) ? A.At(index, index) : 0;
        bool isFixed = diagonal != 0 && Math.Abs(diagonal) == Sizes[index];
        IsFixed[index] = (byte)(isFixed ? 1 : 0);
        return isFixed ? new(1, length > 1 ? 1 : 0, diagonal < 0 ? 1 : 0) : default;
    }

    [MethodImpl(Simd.Inline)]
    private static double Magnitude(RowCells rows, int row)
    {
        double sum = 0;
        for (int k = rows.Starts[row], end = rows.Starts[row + 1]; k < end; k++)
        {
            sum += Math.Abs(rows.Values[k]);
        }

        return sum;
    }

    [MethodImpl(Simd.Inline)]
    private bool HasOneLargeEntry(int row) =>
        (Ties.Starts.Exist ? Magnitude(Ties, row) : 0) + Magnitude(A, row) <= (1 + FixedUnknowns.Negligible) * Sizes[row];
}

/// <summary>
/// Eliminating f changes a[j,j] by a[j,f]·a[f,j] / a[f,f], a share of it that no choice of units alters. Where that is not
/// negligible, as with the fluxes of a mixed method or a closed valve, f only looks like a penalty.
/// </summary>
internal readonly record struct MarkNeeded(RowCells A, Cells<byte> IsFixed, Cells<byte> IsNeeded) : ITask
{
    [MethodImpl(Simd.Inline)]
    public void Run(int index)
    {
        for (int k = A.Starts[index], end = A.Starts[index + 1]; k < end; k++)
        {
            int f = A.Columns[k];
            if (IsFixed[f] != 0 && f != index
                && Math.Abs(A.Values[k] * (A.At(f, index) / A.At(f, f))) > FixedUnknowns.Negligible * Math.Abs(A.At(index, index)))
            {
                IsNeeded[f] = 1;
            }
        }
    }
}

internal readonly record struct InvertFixed(RowCells A, Cells<byte> IsFixed, double Factor, Cells<double> Inverses) : ITask
{
    [MethodImpl(Simd.Inline)]
    public void Run(int index) => Inverses[index] = IsFixed[index] != 0 ? 1 / (Factor * A.At(index, index)) : 0;
}
