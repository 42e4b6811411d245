using System.Numerics;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices;

namespace GpuSelfDual.Structure;

/// <summary>
/// The CSR rows of a system at the <see cref="Structure.Site"/> where tasks look at them. They are sorted, and hold no zeros.
/// Of a matrix that only a GPU has, the host gets the rows that it samples, and all of them only if it asks for the whole.
/// </summary>
internal sealed class StoredMatrix : IRowReader
{
    /// <summary>The host surveys and converts fewer entries in the time that a GPU's launches and waits would take.</summary>
    public const int FewestEntries = 100_000;

    private SparseMatrix? onHost;
    private SampledRows? sampled;
    private RowCells? ties;

    /// <summary>Takes rows that were made by <see cref="Site.MatrixArray"/>.</summary>
    public StoredMatrix(Site site, CsrMatrix rows, Border? border = null)
    {
        Site = site;
        Rows = rows;
        Border = border ?? Border.Empty(RowCount);
        if (rows is (PinnedArray<int> starts, PinnedArray<int> columns, PinnedArray<double> values))
        {
            onHost = new SparseMatrix(RowCount, RowCount, starts.Items[..starts.Length], columns.Items, values.Items).With(Border);
        }
    }

    private StoredMatrix(Site site, SparseMatrix a)
    {
        var workspace = site.Workspace;
        Site = site;
        Rows = site.IsGpu
            ? new(workspace.Upload(a.RowPointers), workspace.Upload(a.ColumnIndices), workspace.Upload(a.Values))
            : Pin(workspace, a);
        Border = a.Border;
        onHost = a;
    }

    public Site Site { get; private set; }

    public CsrMatrix Rows { get; private set; }

    public RowCells Cells => Rows.Cells;

    /// <summary>The values of each row that lie in other ranks' columns. For one process its starts do not exist.</summary>
    public RowCells Ties => ties ??= Border.IsShared ? ListTies() : default;

    public Border Border { get; }

    public int RowCount => Rows.Starts.Length - 1;

    public int NonZeroCount => Rows.Values.Length;

    public SparseMatrix Whole => onHost ??= Download();

    private IRowReader Reader => (IRowReader?)onHost ?? (sampled ??= new SampledRows(this));

    public double this[int row, int column] => Reader[row, column];

    /// <summary>On the GPU where that pays. A task takes a whole row, so the host keeps a matrix that has long ones.</summary>
    public static StoredMatrix Of(Workspace workspace, SparseMatrix a)
    {
        bool isLarge = workspace.Device.IsAccelerator && !a.Border.IsShared && a.NonZeroCount >= FewestEntries;
        return At(new Site(workspace, isLarge && !HasLongRow(a.RowPointers)), a);
    }

    public static StoredMatrix At(Site site, SparseMatrix a) => new(site, a);

    public ReadOnlySpan<int> ColumnsOf(int row) => Reader.ColumnsOf(row);

    public ReadOnlySpan<double> ValuesOf(int row) => Reader.ValuesOf(row);

    public double MirrorOf(int row, int column) => Reader.MirrorOf(row, column);

    public void Expect(IEnumerable<int> rows) => Reader.Expect(rows);

    public StoredMatrix Transpose(Workspace owner)
    {
        if (!Site.IsGpu)
        {
            return At(Site.In(owner), Whole.Transpose(owner.Workers));
        }

        var pattern = TransposedPattern.Of(owner, Rows.Starts, Rows.Columns, RowCount);
        var values = owner.Array<double>(NonZeroCount);
        pattern.Fill(owner.Device, Rows.Values, values);
        pattern.Sources.Dispose();
        return new StoredMatrix(Site.In(owner), new CsrMatrix(pattern.Starts, pattern.Columns, values));
    }

    /// <summary>Frees the GPU's rows, unless they are the only ones. It is for a GPU that has the matrix in another layout.</summary>
    public void LeaveGpu()
    {
        if (Site.IsGpu && onHost is not null)
        {
            Rows.Starts.Dispose();
            Rows.Columns.Dispose();
            Rows.Values.Dispose();
            Site = Site with { IsGpu = false };
            Rows = Pin(Site.Workspace, onHost);
        }
    }

    private static CsrMatrix Pin(Workspace workspace, SparseMatrix a) => new(
        workspace.Own(new PinnedArray<int>(a.Starts, a.RowCount + 1)),
        workspace.Own(new PinnedArray<int>(a.Columns, a.NonZeroCount)),
        workspace.Own(new PinnedArray<double>(a.Entries, a.NonZeroCount)));

    private static bool HasLongRow(ReadOnlySpan<int> starts)
    {
        int row = 0;
        var longest = new Vector<int>(LongRows.Longest);
        while (row + Vector<int>.Count < starts.Length
            && Vector.LessThanOrEqualAll(new Vector<int>(starts[(row + 1)..]) - new Vector<int>(starts[row..]), longest))
        {
            row += Vector<int>.Count;
        }

        while (row + 1 < starts.Length && starts[row + 1] - starts[row] <= LongRows.Longest)
        {
            row++;
        }

        return row + 1 < starts.Length;
    }

    private RowCells ListTies()
    {
        var entries = Array.FindAll(Border.Links, link => link.Value != 0);
        int[] starts = MatrixAlgebra.BucketStarts(Array.ConvertAll(entries, link => link.Row), RowCount);
        return new(Site.From(starts).Cells, default, Site.From(Array.ConvertAll(entries, link => link.Value)).Cells);
    }

    // A refresh may have put zeros in place.
    private SparseMatrix Download()
    {
        T[] Read<T>(DeviceArray<T> array) where T : unmanaged
        {
            var items = GC.AllocateUninitializedArray<T>(array.Length);
            Site.Workspace.Device.Read(array, items.AsSpan());
            return items;
        }

        return MatrixAssembly.WithoutZeros(new SparseMatrix(RowCount, RowCount, Read(Rows.Starts), Read(Rows.Columns), Read(Rows.Values)));
    }
}
