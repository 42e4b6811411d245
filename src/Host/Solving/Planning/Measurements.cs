using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Matrices;
using GpuSelfDual.Options;
using GpuSelfDual.Preconditioners.Multigrid.Structured;
using GpuSelfDual.Structure;
using GpuSelfDual.Systems;
using GpuSelfDual.Vocabulary;

namespace GpuSelfDual.Solving.Planning;

/// <summary>
/// What a sample of rows says about a matrix, in about a millisecond. Sums of off-diagonal magnitudes are relative to
/// the row's diagonal entry. A misleading sample costs time, never accuracy.
/// </summary>
internal sealed class Measurements
{
    private const int SampleSize = 1024;

    // A skew part this small is the rounding error of an assembly.
    private const double RoundingSkew = 1e-12;

    // The rows of As are heavier than those of A where rows differ in scale. Unequal neighbours on a mesh bring them up to this factor.
    private const double HeavierSymmetricPart = 2;

    // Quadrature leaves the rows of a conservative scheme with sums of about this share, and of either sign.
    private const double NegligibleMass = 1e-4;

    // Less added diffusion than this changes incomplete factors too little to repay a copy of the matrix.
    private const double NoticeableUpwinding = 0.01;

    // With more than this, a hierarchy built on the upwinded matrix no longer fits A.
    private const double HeavyUpwinding = 0.5;

    // The diagonal needs about 9κ iterations. A hierarchy costs as much as 35 of them where it fits A, and 900 where it does not.
    private const double JacobiConditionLimit = 4;
    private const double JacobiConditionLimitWithoutHierarchy = 100;

    // Pure upwind convection has a skew sum of 1. From this on, its cell Péclet number is above 4.
    private const double DominantSkewSum = 0.7;

    // A sweep beats multigrid where the wind across the lines is this many times the diffusion that it ignores.
    private const double SweepPeclet = 8;

    // This share of the rows may have less. The vertices of quadratic elements have none.
    private const double LightRows = 0.3;

    private readonly List<double> masses = [], shifts = [];
    private double largestRow, largestColumn, meanOutflow;

    public Measurements(SolvedSystem system)
    {
        var grid = system.Fields is null ? system.Matrix.Grid : null;
        var (a, factor) = system.Entries!;
        var ranks = a.Border.Ranks;
        IsLines = ranks.Can(Ability.WholeLines) && system.Matrix.Offsets?.Select(Math.Abs).Distinct().Count() <= 2;
        int[] sample = RowSample.Of(a.RowCount, SampleSize);
        var wind = new double[Stencil.Size];
        foreach (int i in sample)
        {
            MeasureRow(a, factor, i, 1.0 / sample.Length, grid, wind);
        }

        double mass = masses.Order().ElementAt((int)(LightRows * masses.Count));
        NegativeShift = shifts.Order().ElementAt(shifts.Count / 2);
        double share = (double)a.RowCount / a.Border.Partition.Size;
        Mass = ranks.Total(share * mass);
        Combine(ranks, share, wind);

        IsScattered = system.Matrix.Offsets is null && BreadthFirstOrder.IsScattered(a);
        HasDenseRow = SystemSizes.IsDenseRow(system.LongestRow, a.Border.Partition.Size);
        if (grid is { } shape)
        {
            JudgeWind(shape, wind);
        }
    }

    /// <summary>Whether the matrix is diagonal, tridiagonal or made of independent lines.</summary>
    public bool IsLines { get; }

    /// <summary>
    /// A light row's sum over the sum of its magnitudes: 0 for diffusion, and near 1 in a very short time step. Its inverse is about
    /// the condition number of the matrix scaled by its diagonal.
    /// </summary>
    public double Mass { get; }

    /// <summary>The most that <see cref="Dominance"/> could find. It spares most matrices that trip over all their entries.</summary>
    public double SampledDominance => HasZeroDiagonal ? 0 : Dominance.MassAt(Math.Max(MeanRow, Math.Min(largestRow, largestColumn)));

    /// <summary>The share of the couplings that is wind: 0 for a symmetric matrix, and 1 for pure upwind convection.</summary>
    public double SkewShare => MeanRow > 0 ? Math.Min(1, MeanSkew / MeanRow) : 0;

    /// <summary>
    /// Through about how many unknowns the wind passes before it leaves the domain. The rows of Aa sum to zero except where it enters
    /// or leaves, so this is infinite for one that circles.
    /// </summary>
    public double WindPath => meanOutflow > 0 ? MeanSkew / meanOutflow : double.PositiveInfinity;

    /// <summary>By what share of its magnitudes a typical row and its column both sum to below zero, as in a Helmholtz problem.</summary>
    public double NegativeShift { get; }

    /// <summary>Whether some row, such as a constraint on a sum, couples far more unknowns than a mesh would.</summary>
    public bool HasDenseRow { get; }

    /// <summary>Whether this rank's rows are numbered so that factors and hierarchies must reorder them.</summary>
    public bool IsScattered { get; }

    public bool HasZeroDiagonal { get; private set; }

    public bool HasPositiveDiagonal { get; private set; } = true;

    /// <summary>The largest sum over As. Below 1, As is diagonally dominant.</summary>
    public double LargestSymmetric { get; private set; }

    /// <summary>The largest sum over Aa.</summary>
    public double LargestSkew { get; private set; }

    /// <summary>The mean sum over As. It is about 1 for diffusion.</summary>
    public double MeanSymmetric { get; private set; }

    public double MeanSkew { get; private set; }

    /// <summary>The mean sum over A's own rows, which scaling them does not change.</summary>
    public double MeanRow { get; private set; }

    /// <summary>The mean diffusion that upwinding adds. It is 0 unless convection is centred and strong.</summary>
    public double MeanUpwinding { get; private set; }

    /// <summary>Whether the matrix is a grid's, and a downwind sweep would ignore little of it.</summary>
    public bool SuitsSweep { get; private set; }

    /// <summary>Whether no wind crosses a grid's x-lines, so that a sweep solves half of them at once.</summary>
    public bool IsCalmAcrossLines { get; private set; }

    public bool IsSymmetric => LargestSkew <= RoundingSkew;

    /// <summary>Whether As looks like a discretized diffusion operator, as multigrid needs.</summary>
    public bool IsDiffusive => HasPositiveDiagonal && MeanSymmetric <= HeavierSymmetricPart * Math.Max(1, MeanRow);

    /// <summary>Whether it is symmetric, with a diagonal of one sign, so that CG is worth trying.</summary>
    public bool IsDefiniteLike => IsSymmetric && HasPositiveDiagonal;

    /// <summary>Whether it also lacks the negative row sums of a Helmholtz problem.</summary>
    public bool MayBeDefinite => IsDiffusive && Mass >= -NegligibleMass;

    public bool NeedsUpwinding => IsDiffusive && MeanUpwinding > NoticeableUpwinding;

    /// <summary>Whether centred convection is so strong that a cycle, which fits the upwinded matrix, diverges on A.</summary>
    public bool IsHeavilyCentred => MeanUpwinding > HeavyUpwinding;

    /// <summary>
    /// The diagonal is as good as a hierarchy when it nearly is the matrix, and also when strong centred convection
    /// leaves a hierarchy, built on the upwinded matrix, with about as many iterations at several times the cost.
    /// </summary>
    public bool SuitsJacobiWeight =>
        JacobiCondition <= (IsHeavilyCentred ? JacobiConditionLimitWithoutHierarchy : JacobiConditionLimit);

    /// <summary>The iterated form's condition number grows with ρ(As⁻¹Aa)², and the plain form's with that of As.</summary>
    public bool FavoursPlainForm => !SuitsJacobiWeight && MeanSkew > DominantSkewSum;

    /// <summary>Gershgorin's bound on the condition number of A scaled by its diagonal; infinite unless As is dominant.</summary>
    public double JacobiCondition => HasPositiveDiagonal && LargestSymmetric < 1
        ? double.Hypot(1 + LargestSymmetric, LargestSkew) / (1 - LargestSymmetric)
        : double.PositiveInfinity;

    private static (long Offset, double Entry, double Mirror) Coupling(Border border, Link link) =>
        (border.OffsetOf(link), link.Value, link.Mirror);

    // Each rank's sample counts by its share of the rows.
    private void Combine(Ranks ranks, double share, double[] wind)
    {
        HasZeroDiagonal = ranks.Any(HasZeroDiagonal);
        HasPositiveDiagonal = ranks.All(HasPositiveDiagonal);
        largestRow = ranks.Max(largestRow);
        largestColumn = ranks.Max(largestColumn);
        LargestSymmetric = ranks.Max(LargestSymmetric);
        LargestSkew = ranks.Max(LargestSkew);
        MeanSymmetric = ranks.Total(share * MeanSymmetric);
        MeanSkew = ranks.Total(share * MeanSkew);
        meanOutflow = ranks.Total(share * meanOutflow);
        MeanRow = ranks.Total(share * MeanRow);
        MeanUpwinding = ranks.Total(share * MeanUpwinding);
        ranks.Sum(wind);
    }

    // A sweep ignores the upwind-pointing couplings between lines. It beats multigrid if, on each axis, the wind across
    // the lines far outweighs them, or the whole wind carries the error out of the grid before it has spread.
    private void JudgeWind(GridShape grid, double[] wind)
    {
        double Sum(int points) => Stencil.Each(points).Sum(point => wind[point]);
        (double Low, double High)[] axes =
            [(Sum(Stencil.Westward), Sum(Stencil.Eastward)), (Sum(Stencil.Southward), Sum(Stencil.Northward)),
                (Sum(Stencil.Downward), Sum(Stencil.Upward))];
        int[] sides = [grid.Nx, grid.Ny, grid.Nz];
        double outflow = axes.Zip(sides, (axis, side) => Math.Abs(axis.Low - axis.High) / side).Sum();
        SuitsSweep = axes[1..].All(
            axis => Math.Min(axis.Low, axis.High) <= Math.Max(Math.Abs(axis.Low - axis.High) / SweepPeclet, 2 * outflow));
        IsCalmAcrossLines = axes[1..].All(axis => LineSweep.IsCalm(axis.Low, axis.High));
    }

    private void MeasureRow(IRowReader a, double scale, int i, double share, GridShape? grid, double[] wind)
    {
        double diagonal = scale * a[i, i], symmetric = 0, skew = 0, own = 0, upwinding = 0, column = 0, sum = Math.Sign(diagonal);
        double columnSum = sum;
        HasZeroDiagonal |= diagonal == 0;
        HasPositiveDiagonal &= diagonal > 0;
        diagonal = diagonal != 0 ? Math.Abs(diagonal) : Math.Abs(scale) * MatrixAlgebra.LargestMagnitude(a.ValuesOf(i));
        var columns = a.ColumnsOf(i);
        var values = a.ValuesOf(i);
        var links = a.Border.LinksOf(i);
        for (int k = 0; k < columns.Length + links.Length; k++)
        {
            var (offset, given, mirrored) = k < columns.Length
                ? (columns[k] - i, values[k], a.MirrorOf(i, columns[k]))
                : Coupling(a.Border, links[k - columns.Length]);
            if (offset == 0 || given == 0)
            {
                continue;
            }

            // An entry with no mirror image stands in for a like one in this row's column, which a row does not show.
            double entry = scale * given / diagonal, mirror = scale * mirrored / diagonal;
            double half = mirror == 0 ? 1 : 0.5;
            double diffusion = Upwinding.Diffusion(entry, mirror);
            symmetric += half * Math.Abs(entry + mirror);
            skew += half * Math.Abs(entry - mirror);
            own += Math.Abs(entry);
            column += Math.Abs(mirror);
            sum += entry;
            columnSum += mirror;
            upwinding += diffusion;
            for (int rest = grid?.Points ?? 0; rest != 0; rest &= rest - 1)
            {
                wind[Stencil.First(rest)] += grid!.Value.Offset(Stencil.First(rest)) == offset ? Math.Abs(entry - diffusion) : 0;
            }
        }

        masses.Add(sum / (1 + own));
        shifts.Add(-Math.Max(sum, columnSum) / (1 + own) is > RoundingSkew and var shift ? shift : 0);
        largestRow = Math.Max(largestRow, own);
        largestColumn = Math.Max(largestColumn, column);
        LargestSymmetric = Math.Max(LargestSymmetric, symmetric);
        LargestSkew = Math.Max(LargestSkew, skew);
        MeanSymmetric += share * symmetric;
        MeanSkew += share * skew;
        meanOutflow += share * Math.Abs(sum - columnSum) / 2;
        MeanRow += share * own;
        MeanUpwinding += share * upwinding;
    }
}
