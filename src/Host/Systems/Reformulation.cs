using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Systems;

/// <summary>
/// The matrix Â = R(A − C) that is solved in place of A. C holds the couplings to and from fixed unknowns, which are set
/// before an iteration starts. The diagonal R equilibrates the rows, unless their sizes belong to the problem.
/// </summary>
internal sealed class Reformulation
{
    // Rows within this factor of each other all fit the single precision of a preconditioner.
    private const double HarmlessSpread = 1e12;

    private readonly StoredMatrix a;
    private readonly RowSurvey rows;
    private readonly DeviceArray<int> lengths;
    private readonly Link[] keptLinks;
    private readonly bool isNegative;

    private Reformulation(StoredMatrix a, RowSurvey rows, bool keepsSymmetry, bool removesPenalties)
    {
        this.a = a;
        this.rows = rows;
        var ranks = a.Border.Ranks;
        Fixed = FixedUnknowns.Find(a, rows, removesPenalties);
        keptLinks = Fixed is not null && a.Border.IsShared ? LinksOfFree(Site.Workspace.OnHost(Fixed.Flags)) : a.Border.Links;
        isNegative = DiagonalSigns.AreNegative(a, IsFixed);

        lengths = Site.MatrixArray<int>(a.RowCount + 1);
        var free = Site.Reduce<CountKept, FreeRows>(a.RowCount, new(a.Cells, IsFixed, rows.Sizes.Cells, lengths.Cells));
        bool isCoupled = Fixed is not null && ranks.Any(free.Couplings > 0 || keptLinks.Length < a.Border.Links.Length);
        double largest = ranks.Max(free.Largest);
        LargestFree = largest > 0 ? largest : rows.Largest;
        if (largest > RowSurvey.EvenSpread * ranks.Min(free.Smallest))
        {
            var search = new FindUnnatural(a.Cells, IsFixed, rows.Sizes.Cells, keepsSymmetry ? 0 : isNegative ? -1 : 1);
            IsUneven = ranks.All(Site.Reduce<FindUnnatural, Findings>(a.RowCount, search).Oddities == 0);
            ScalesRows = !IsUneven;
        }

        OnlyDropsColumns = !rows.IsUneven && !isNegative && Fixed is { AreAllPositive: true };

        // Finite-element codes often clear the fixed unknowns' columns themselves. Such rows are apart, and their size does no harm.
        bool isApart = !isCoupled && !isNegative;
        bool isHarmless = !rows.IsUneven || (rows.Spread <= HarmlessSpread && Fixed is { HasPenalties: false, AreAllPositive: true });
        ChangesMatrix = ScalesRows || (Fixed is not null && !(isApart && isHarmless));
    }

    public FixedUnknowns? Fixed { get; }

    /// <summary>The flags of the fixed unknowns, which do not exist if there are none.</summary>
    public Cells<byte> IsFixed => Fixed?.Flags.Cells ?? default;

    public bool ScalesRows { get; }

    /// <summary>Whether the rows of Â still differ by decades.</summary>
    public bool IsUneven { get; }

    /// <summary>The size of the largest row that is not fixed.</summary>
    public double LargestFree { get; }

    /// <summary>Whether Â differs from A by more than a factor.</summary>
    public bool ChangesMatrix { get; }

    /// <summary>Whether it differs only in the fixed unknowns' columns, with R = I.</summary>
    public bool OnlyDropsColumns { get; }

    private Site Site => rows.Site;

    /// <summary>Null if the rows are even and none is fixed.</summary>
    public static Reformulation? Plan(StoredMatrix a, RowSurvey rows, bool keepsSymmetry, bool removesPenalties) =>
        rows.IsUneven || rows.HasLoneEntry ? new Reformulation(a, rows, keepsSymmetry, removesPenalties) : null;

    /// <summary>Â, and R for the residuals of factor·A, both where A is. It can be called once.</summary>
    public (StoredMatrix Matrix, DeviceArray<double> RowFactors) Apply(double factor)
    {
        // With uneven rows the factor was set by the largest, which may be a penalty.
        double common = (isNegative ? -1 : 1) * (rows.IsUneven ? PowersOfTwo.Reciprocal(Math.ILogB(LargestFree)) : Math.Abs(factor));
        int entries = Site.Sum(lengths);
        var changed = new CsrMatrix(lengths, Site.MatrixArray<int>(entries), Site.MatrixArray<double>(entries));
        var factors = Site.Array<double>(a.RowCount);
        var scales = new RowScaling(common, rows.IsUneven ? rows.Sizes.Cells : default, ScalesRows ? 1 : 0);
        Site.ForEach(a.RowCount, new FillKept(a.Cells, IsFixed, scales, factor, changed.Cells, factors.Cells));

        // Only the host has links.
        Link[] links = [.. keptLinks.Select(link => new Link(link.Row, link.Column, factor * factors.Cells[link.Row] * link.Value))];
        return (new StoredMatrix(Site, changed, Border.Connect(a.Border.Partition, links)), factors);
    }

    private Link[] LinksOfFree(HostArray<byte> isFixed)
    {
        byte[] isFixedElsewhere = a.Border.Fetch<byte>(isFixed.Span);
        return [.. a.Border.Links.Where((link, k) => isFixed.Span[link.Row] == 0 && isFixedElsewhere[k] == 0)];
    }
}
