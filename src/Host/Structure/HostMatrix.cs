using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Matrices;

namespace GpuSelfDual.Structure;

/// <summary>A square matrix as set-ups see it. Each form is made when first asked for, in the workspace's host memory.</summary>
internal sealed unsafe partial class HostMatrix
{
    // With its largest entry within this power of two of 1, floats hold a matrix's entries over 27 decades, and products of two.
    private const int SafeExponent = 30;

    private readonly Workspace workspace;
    private readonly Func<SparseMatrix> makeCsr;
    private readonly Func<DiagonalStorage?> makeDiagonals;
    private (DiagonalStorage? Storage, GridShape? Grid)? structure;
    private readonly GridShape? sharedGrid;
    private SparseMatrix? csr;
    private double? unitScale;
    private StrongBox<int[]?>? order;

    // For As or Aᵀ: the A whose diagonal and grid they share, and their shares of it and of its transpose.
    private HostMatrix? origin;
    private (double Own, double Mirror) shares;
    private StrongBox<GridBox?>? box;

    /// <summary>The matrix scale·source.</summary>
    public HostMatrix(Workspace workspace, IRowReader source, double scale = 1)
        : this(workspace, source.RowCount, scale == 1 ? source.Border : source.Border.Blend(scale, 0),
            () => scale == 1 ? source.Whole : source.Whole.Map((_, _, value) => scale * value, workspace.Workers),
            () => DiagonalStorage.From(workspace, source.Whole, scale))
    {
        Given = (source, scale);
        resident = source is StoredMatrix { Site.IsGpu: true } onGpu ? onGpu : null;

        // All ranks must search at the same time, so this cannot wait until it is asked for.
        sharedGrid = Border.IsShared ? GridDetection.Find(workspace, this, Border) : null;
    }

    private HostMatrix(Workspace workspace, int size, Border border, Func<SparseMatrix> makeCsr, Func<DiagonalStorage?> makeDiagonals)
    {
        this.workspace = workspace;
        this.makeCsr = makeCsr;
        this.makeDiagonals = makeDiagonals;
        Size = size;
        Border = border;
    }

    public int Size { get; }

    /// <summary>The rows that it is a multiple of. It is null for As and Aᵀ.</summary>
    public (IRowReader Source, double Scale)? Given { get; }

    /// <summary>Empty unless it is one rank's block. Its other forms are those of the block alone, but its grid is the whole one.</summary>
    public Border Border { get; }

    /// <summary>About how many entries it has, without making any form of it.</summary>
    public int EntryCount => origin?.EntryCount ?? Given!.Value.Source.NonZeroCount;

    public SparseMatrix Csr => csr ??= makeCsr();

    /// <summary>On the host. Null if the matrix has too many diagonals.</summary>
    public DiagonalStorage? Diagonals => Banded.Storage;

    /// <summary>The offsets of those diagonals, wherever they are stored.</summary>
    public int[]? Offsets => IsResident ? Found.Offsets : Diagonals?.Offsets;

    /// <summary>Null if the matrix is not that of a 2D or 3D grid in natural order.</summary>
    public GridShape? Grid => origin?.Grid ?? (Border.IsShared ? sharedGrid : OwnGrid);

    /// <summary>The periodic or incomplete grid that it fits, if it is not a whole one. Setting it spares the search.</summary>
    public GridBox? Box
    {
        get => (box ??= new(Grid is null ? FindBox() : null)).Value;
        set => box = new(value);
    }

    /// <summary>The old number of each row in breadth-first order, or null unless its own order is scattered.</summary>
    public int[]? BetterOrder =>
        (order ??= new(BreadthFirstOrder.IsScattered(Pattern) ? BreadthFirstOrder.Of(workspace.Workers, Csr) : null)).Value;

    /// <summary>Its grid of either kind, or null.</summary>
    public GridBox? AnyGrid => Grid is { } whole ? new GridBox(whole) : Box;

    /// <summary>A power of two that brings its entries into the range of floats. It is 1 wherever that will do.</summary>
    public double UnitScale =>
        unitScale ??= FindUnitScale() is var scale && Math.Abs(Math.ILogB(scale)) > SafeExponent ? scale : 1;

    /// <summary>The power of two that brings the largest diagonal entry near 1.</summary>
    public double DiagonalScale
    {
        get
        {
            if (origin is not null)
            {
                return origin.DiagonalScale;
            }

            using var band = IsResident || Diagonals is null ? BandAtSite(workspace, 0) : null;
            var diagonal = band?.Cells ?? new((long)Diagonals!.At(0));
            return MatrixAlgebra.UnitScale([ValueRange.Of(Site, diagonal, Size).LargestMagnitude]);
        }
    }

    private GridShape? OwnGrid => IsResident ? Found.Grid : Banded.Grid;

    // Rows to sample for where its entries lie. As and Aᵀ on a GPU lend those of A, since the host has none of theirs.
    private IRowReader Pattern => Given?.Source ?? (IsResident ? origin!.Pattern : Csr);

    private (DiagonalStorage? Storage, GridShape? Grid) Banded =>
        structure ??= makeDiagonals() is { } storage
            ? (storage, Size < GridDetection.FewestPoints ? null : GridDetection.Find(storage))
            : (null, null);

    /// <summary>As, with its memory in the given workspace. This matrix must outlive its set-up.</summary>
    public HostMatrix SymmetricPart(Workspace owner) =>
        Blend(owner, 0.5, 0.5, a => MatrixAlgebra.Add(0.5, a, 0.5, a.Transpose(owner.Workers), owner.Workers));

    public HostMatrix Transpose(Workspace owner) => Blend(owner, 0, 1, a => a.Transpose(owner.Workers));

    /// <summary>A[i, i + offset] for each i, with zeros where that is outside A.</summary>
    public HostArray<double> Band(Workspace owner, int offset)
    {
        if (offset == 0 && origin is not null)
        {
            return origin.Band(owner, 0);
        }

        if (IsResident)
        {
            using var onGpu = BandAtSite(owner, offset);
            return owner.OnHost(onGpu);
        }

        var band = owner.HostArray<double>(Size);
        var (storage, entries) = (Diagonals, Diagonals is null ? Csr : null);
        workspace.Workers.ForRanges(Size, 1 << 16, [MethodImpl(Simd.Hot)] (first, end) =>
        {
            var part = band.Span[first..end];
            part.Clear();
            if (storage is not null && storage.At(offset) is not null)
            {
                new ReadOnlySpan<double>(storage.At(offset) + first, part.Length).CopyTo(part);
            }

            for (int i = Math.Max(first, -offset); entries is not null && i < Math.Min(end, Size - offset); i++)
            {
                int place = entries.ColumnsOf(i).IndexOf(i + offset);
                part[i - first] = place < 0 ? 0 : entries.Entries[entries.Starts[i] + place];
            }
        });
        return band;
    }

    /// <summary>Whether in every row the off-diagonal magnitudes sum to at most this share of the diagonal entry.</summary>
    public bool IsDominant(double share)
    {
        if (IsResident)
        {
            return Site.Reduce<FindWeakRows, Findings>(Size, new(new RowWalk(Layout, Size), share)).Oddities == 0;
        }

        var (storage, entries) = (Diagonals, Diagonals is null ? Csr : null);
        bool[] ranges = workspace.Workers.MapRanges(Size, 1 << 14, [MethodImpl(Simd.Hot)] (first, end) =>
        {
            double* diagonal = storage is null ? null : storage.At(0);
            var links = new LinkCursor(Border, first);
            for (int i = first; i < end; i++)
            {
                double sum = 0;
                for (int k = 0; k < (storage?.Offsets.Length ?? entries!.ValuesOf(i).Length); k++)
                {
                    sum += Math.Abs(storage is null ? entries!.ValuesOf(i)[k] : storage.Values.Pointer[(k * storage.Pitch) + i]);
                }

                foreach (var link in links.Of(i))
                {
                    sum += Math.Abs(link.Value);
                }

                if (sum > (1 + share) * (storage is null ? entries![i, i] : diagonal[i]))
                {
                    return false;
                }
            }

            return true;
        });
        return Border.Ranks.All(!ranges.Contains(false));
    }

    /// <summary>Dominance that allows equality up to rounding, as in the rows of a diffusion operator.</summary>
    public bool IsWeaklyDominant() => IsDominant(1 + 1e-14);

    private GridBox? FindBox() => IsResident && origin is not null ? origin.Box : BoxDetection.Find(workspace.Workers, Pattern, Border);

    private HostMatrix Blend(Workspace owner, double alpha, double beta, Func<SparseMatrix, SparseMatrix> blendCsr)
    {
        SparseMatrix? blended = null;
        SparseMatrix Blended() => blended ??= blendCsr(Csr);
        DiagonalStorage? Storage() => Diagonals is { } own ? own.Blend(owner, alpha, beta) : DiagonalStorage.From(owner, Blended(), 1);

        // A box's stencil is symmetric, so whatever A fits, Aᵀ does too.
        var blend = new HostMatrix(owner, Size, Border.Blend(alpha, beta), Blended, Storage)
        {
            box = box?.Value is null ? null : box,
            origin = this,
            shares = (alpha, beta),
        };
        return blend.DerivedFrom(this, view => view.Blend(alpha, beta));
    }
}
