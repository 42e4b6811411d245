using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices;

namespace GpuSelfDual.Structure;

/// <summary>The rows of a GPU's matrix that the host has read. Each is downloaded when it is first named.</summary>
internal sealed class SampledRows : IRowReader
{
    // Every shorter sample is the start of this one, so most readers find their rows here.
    private const int UsualSample = 1024;

    private readonly StoredMatrix a;
    private readonly Dictionary<int, Row> known = [];

    public SampledRows(StoredMatrix a)
    {
        this.a = a;
        Expect(RowSample.Of(a.RowCount, UsualSample));
    }

    public int RowCount => a.RowCount;

    public int NonZeroCount => a.NonZeroCount;

    public Border Border => a.Border;

    public SparseMatrix Whole => a.Whole;

    public double this[int row, int column] => Find(row).Entry(column, isMirror: false);

    public ReadOnlySpan<int> ColumnsOf(int row) => Find(row).Columns;

    public ReadOnlySpan<double> ValuesOf(int row) => Find(row).Values;

    public double MirrorOf(int row, int column) => Find(row).Entry(column, isMirror: true);

    public void Expect(IEnumerable<int> rows)
    {
        int[] missing = [.. rows.Where(row => !known.ContainsKey(row)).Distinct()];
        if (missing.Length == 0)
        {
            return;
        }

        using var scratch = a.Site.Workspace.Child();
        var device = scratch.Device;
        var wanted = scratch.Upload<int>(missing);
        var places = scratch.Array<int>(missing.Length + 1);
        device.ForEach(missing.Length, new CountWanted(a.Cells, wanted.Cells, places.Cells));
        device.Scan(places);
        var starts = scratch.OnHost(places).Span;

        int count = starts[^1];
        var (columns, values, mirrors) = (scratch.Array<int>(count), scratch.Array<double>(count), scratch.Array<double>(count));
        var copies = new RowCells(places.Cells, columns.Cells, values.Cells);
        device.ForEach(count, new CopyWanted(a.Cells, wanted.Cells, missing.Length, copies, mirrors.Cells));
        var batch = new Batch(new int[count], new double[count], new double[count]);
        device.Read(columns, batch.Columns.AsSpan());
        device.Read(values, batch.Values.AsSpan());
        device.Read(mirrors, batch.Mirrors.AsSpan());
        for (int k = 0; k < missing.Length; k++)
        {
            known[missing[k]] = new Row(batch, starts[k], starts[k + 1] - starts[k]);
        }
    }

    private Row Find(int row)
    {
        if (!known.TryGetValue(row, out var found))
        {
            Expect([row]);
            found = known[row];
        }

        return found;
    }

    private sealed record Batch(int[] Columns, double[] Values, double[] Mirrors);

    private readonly record struct Row(Batch Batch, int First, int Length)
    {
        public ReadOnlySpan<int> Columns => Batch.Columns.AsSpan(First, Length);

        public ReadOnlySpan<double> Values => Batch.Values.AsSpan(First, Length);

        public double Entry(int column, bool isMirror) =>
            Columns.BinarySearch(column) is >= 0 and int k ? (isMirror ? Batch.Mirrors : Batch.Values)[First + k] : 0;
    }
}

internal readonly record struct CountWanted(RowCells A, Cells<int> Wanted, Cells<int> Lengths) : ITask
{
    public void Run(int index) => Lengths[index] = A.Length(Wanted[index]);
}

/// <summary>For each entry of the wanted rows, copies it and the transpose's entry at its place.</summary>
internal readonly record struct CopyWanted(RowCells A, Cells<int> Wanted, int Count, RowCells Copies, Cells<double> Mirrors) : ITask
{
    public void Run(int index)
    {
        int number = Search.AtLeast(Copies.Starts, 0, Count, index + 1) - 1;
        int row = Wanted[number];
        int place = A.Starts[row] + index - Copies.Starts[number];
        Copies.Columns[index] = A.Columns[place];
        Copies.Values[index] = A.Values[place];
        Mirrors[index] = A.At(A.Columns[place], row);
    }
}
