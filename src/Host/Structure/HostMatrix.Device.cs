using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Gpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices;

namespace GpuSelfDual.Structure;

// The forms that a matrix has on the device. They live in its own workspace, whoever asks for them.
internal sealed partial class HostMatrix
{
    // Null unless it was made from rows on a GPU. The host then makes forms of its own only for a set-up that runs there.
    private readonly StoredMatrix? resident;
    private (int[]? Offsets, GridShape? Grid)? found;
    private DeviceMatrix? layout, transposedLayout;
    private Lazy<EntryView>? derivedView;

    public Workspace Owner => workspace;

    /// <summary>Null unless its entries on a GPU follow those of a system that can take new values there.</summary>
    public Followers? Followers { get; set; }

    /// <summary>By diagonals where the matrix has few, and otherwise by rows.</summary>
    public DeviceMatrix Layout => layout ??= Arrange();

    public DeviceMatrix TransposedLayout => transposedLayout ??= ArrangeTranspose();

    /// <summary>Whether a GPU answers what is asked of it, from its own rows or from those of the matrix that it is a part of.</summary>
    public bool IsResident => (origin?.IsResident ?? false) || resident is not null;

    /// <summary>Where tasks look at it.</summary>
    public Site Site => new(workspace, IsResident);

    /// <summary>Its entries for tasks on a GPU.</summary>
    public EntryView OnDevice => derivedView?.Value ?? (Layout is DiagonalMatrix diagonals ? new(diagonals) : new((CsrMatrix)Layout));

    /// <summary>Whether a GPU has it by diagonals, or the matrix that it derives from, so that tasks read it in order.</summary>
    public bool IsBandedOnDevice => workspace.Device.IsAccelerator && (origin ?? this).Offsets is not null;

    private (int[]? Offsets, GridShape? Grid) Found => found ??= origin is null ? FindDiagonals() : (BlendOffsets(), null);

    /// <summary>Its CSR pattern on the device, or for As and Aᵀ on a GPU that of A. The owner takes whatever must be uploaded.</summary>
    public DeviceRows PatternOnDevice(Workspace owner) =>
        IsResident && origin is not null ? origin.PatternOnDevice(owner)
        : (resident is { Site.IsGpu: true } ? resident.Rows : layout) is CsrMatrix rows ? new(rows.Starts, rows.Columns)
        : new(owner.Upload(Pattern.Whole.RowPointers), owner.Upload(Pattern.Whole.ColumnIndices));

    /// <summary>The same as <see cref="Band"/>, at its <see cref="Site"/>.</summary>
    public DeviceArray<double> BandAtSite(Workspace owner, int offset)
    {
        if (!IsResident)
        {
            return Band(owner, offset);
        }

        var band = owner.Array<double>(Size);
        workspace.Device.ForEach(Size, new FillBand(OnDevice, Size, offset, band.Cells));
        return band;
    }

    /// <summary>Says how a GPU reads this matrix from another, so that set-ups there need no copy of it.</summary>
    public HostMatrix DerivedFrom(HostMatrix other, Func<EntryView, EntryView> derive)
    {
        derivedView = new(() => derive(other.OnDevice), LazyThreadSafetyMode.PublicationOnly);
        Followers = other.Followers;
        return this;
    }

    /// <summary>
    /// Has a step of a set-up run whenever the values change in place. What is built late from the host's values, as a transpose may
    /// be, catches up at once.
    /// </summary>
    public void Follow(Workspace owner, Action step)
    {
        if (Followers is { HaveRun: true })
        {
            step();
        }

        Followers?.Add(owner, step);
    }

    public void RunAndFollow(Workspace owner, Action step)
    {
        step();
        Followers?.Add(owner, step);
    }

    private DeviceMatrix Arrange()
    {
        if (IsResident)
        {
            return ArrangeOnGpu();
        }

        if (origin is not null && IsBandedOnDevice && origin.Diagonals!.BlendedOffsets(shares.Own, shares.Mirror) is { } offsets)
        {
            return FillDiagonals(offsets);
        }

        workspace.Device.Expect(Diagonals is null ? ProductKind.Rows : ProductKind.Diagonals);
        if (Diagonals is not { } storage)
        {
            return UploadRows(Csr, follows: derivedView is not null);
        }

        var diagonals = new DiagonalMatrix(workspace.Upload<int>(storage.Offsets), workspace.Share(storage.Values), storage.Pitch);
        if (!workspace.Device.IsAccelerator && Grid is { } grid)
        {
            var (period, repeating) = storage.FindRepeats(workspace.Workers, grid);
            diagonals = diagonals with { Period = period, Repeating = repeating };
        }

        return diagonals;
    }

    private DeviceMatrix ArrangeOnGpu()
    {
        if (Found.Offsets is { } offsets)
        {
            return layout ?? FillDiagonals(offsets);
        }

        workspace.Device.Expect(ProductKind.Rows);
        var rows = origin is null ? ScaledRows() : BlendedRows();
        if (origin is not null)
        {
            RunAndFollow(workspace, () => Fill(rows));
        }
        else if (derivedView is not null)
        {
            Follow(workspace, () => Fill(rows));
        }

        return rows with { LongRows = LongRowSearch.Find(workspace, rows.Starts) };
    }

    // Set-ups read a derived matrix through its view, so its diagonals need not stay.
    private (int[]? Offsets, GridShape? Grid) FindDiagonals()
    {
        using var scratch = workspace.Child();
        var diagonals = DeviceDiagonals.From(derivedView is null ? workspace : scratch, resident!, Given!.Value.Scale);
        layout = derivedView is null ? diagonals?.Matrix : null;
        return (diagonals?.Offsets, diagonals?.Grid);
    }

    private int[]? BlendOffsets()
    {
        bool HasEntries(int offset)
        {
            using var band = BandAtSite(workspace, offset);
            return ValueRange.Of(Site, band).LargestMagnitude > 0;
        }

        var candidates = origin!.Offsets?.SelectMany(offset => (int[])[offset, -offset]).Distinct().Order();
        int[]? offsets = candidates?.Where(offset => offset == 0 || HasEntries(offset)).ToArray();
        return offsets?.Length <= DiagonalMatrix.MaxDiagonals ? offsets : null;
    }

    private CsrMatrix ScaledRows()
    {
        var (rows, scale) = (resident!.Rows, Given!.Value.Scale);
        if (scale == 1)
        {
            return rows;
        }

        var values = workspace.Array<double>(rows.Values.Length);
        workspace.Device.ForEach(values.Length, new ScaleItems(rows.Values.Cells, scale, values.Cells));
        return rows with { Values = values };
    }

    // Its values are left unset.
    private CsrMatrix BlendedRows()
    {
        using var scratch = workspace.Child();
        var own = PatternOnDevice(scratch);
        var pattern = own.Union(workspace, own.Mirrored(scratch));
        return new CsrMatrix(pattern.Starts, pattern.Columns, workspace.Array<double>(pattern.Entries));
    }

    private void Fill(CsrMatrix rows) => workspace.Device.ForEach(
        rows.Values.Length, new FillPattern(OnDevice, Size, rows.Starts.Cells, rows.Columns.Cells, rows.Values.Cells));

    // No entry of As or Aᵀ exceeds the largest of A.
    private double FindUnitScale()
    {
        if (!IsResident || origin is not null)
        {
            return IsResident ? origin!.UnitScale : Csr.UnitScale(workspace.Workers);
        }

        var (values, scale) = resident!.Site.IsGpu ? (resident.Rows.Values, Given!.Value.Scale) : (((DiagonalMatrix)Layout).Values, 1);
        return MatrixAlgebra.UnitScale([scale * ValueRange.Of(Site, values).LargestMagnitude]);
    }

    private DeviceMatrix ArrangeTranspose()
    {
        // The CPU packs a transpose in a layout of its own, and so has no use for A's rows.
        return (workspace.Device.IsAccelerator ? Layout : layout) switch
        {
            DiagonalMatrix diagonals => diagonals with { IsTransposed = true },
            CsrMatrix rows => TransposeOnDevice(rows),
            _ => UploadRows(Csr.Transpose(workspace.Workers), follows: false),
        };
    }

    private CsrMatrix TransposeOnDevice(CsrMatrix rows)
    {
        var pattern = TransposedPattern.Of(workspace, rows.Starts, rows.Columns, Size);
        var values = workspace.Array<double>(rows.Values.Length);
        RunAndFollow(workspace, () => pattern.Fill(workspace.Device, rows.Values, values));
        return new CsrMatrix(pattern.Starts, pattern.Columns, values) { LongRows = LongRowSearch.Find(workspace, pattern.Starts) };
    }

    private DiagonalMatrix FillDiagonals(int[] offsets)
    {
        int pitch = DiagonalStorage.PitchFor(Size);
        var values = workspace.Array<double>(checked(pitch * offsets.Length));
        RunAndFollow(workspace, () =>
        {
            foreach (var (k, offset) in offsets.Index())
            {
                workspace.Device.ForEach(Size, new FillBand(OnDevice, Size, offset, values.Cells, k * pitch));
            }
        });
        return new DiagonalMatrix(workspace.Upload<int>(offsets), values, pitch);
    }

    private DeviceMatrix UploadRows(SparseMatrix rows, bool follows)
    {
        var uploaded = rows.WithRows(pinned => workspace.Device.Arrange(workspace, pinned));
        if (follows && uploaded is CsrMatrix onGpu)
        {
            Follow(workspace, () => Fill(onGpu));
        }

        return uploaded;
    }
}

/// <summary>Counts the rows whose off-diagonal magnitudes sum to more than a share of their diagonal entry.</summary>
internal readonly record struct FindWeakRows(RowWalk A, double Share) : IMeasure<Findings>
{
    public Findings At(int index) => Findings.Of(index, isFault: false, A.Magnitude(index, out double diagonal) > (1 + Share) * diagonal);
}
