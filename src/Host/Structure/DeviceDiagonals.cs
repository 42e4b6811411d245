using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices;

namespace GpuSelfDual.Structure;

/// <summary>A matrix that a GPU has stored by diagonals from its CSR rows, with the grid that it found in them.</summary>
internal sealed record DeviceDiagonals(int[] Offsets, DiagonalMatrix Matrix, GridShape? Grid)
{
    private const int SampleSize = 256;

    /// <summary>For scale·A. Null if A has too many diagonals, or they are mostly empty.</summary>
    public static DeviceDiagonals? From(Workspace parent, StoredMatrix a, double scale)
    {
        // A sample shows the diagonals of nearly any matrix. Where the GPU meets another, it starts again with that one too.
        SortedSet<int> seen = [0];
        foreach (int row in RowSample.Of(a.RowCount, SampleSize))
        {
            for (var columns = a.ColumnsOf(row); !columns.IsEmpty && seen.Count <= DiagonalMatrix.MaxDiagonals; columns = columns[1..])
            {
                seen.Add(columns[0] - row);
            }
        }

        for (int[] offsets = [.. seen]; DiagonalStorage.Suits(a, offsets); offsets = [.. seen])
        {
            parent.Device.Expect(ProductKind.Diagonals);
            var workspace = parent.Child();
            var (matrix, strays) = Spread(workspace, a, scale, offsets);
            if (strays == default)
            {
                return new(offsets, matrix, FindGrid(workspace, a.RowCount, offsets, matrix));
            }

            seen.UnionWith([strays.Lowest, strays.Highest]);
            workspace.Dispose();
        }

        return null;
    }

    private static (DiagonalMatrix Matrix, Strays Strays) Spread(Workspace workspace, StoredMatrix a, double scale, int[] offsets)
    {
        int pitch = DiagonalStorage.PitchFor(a.RowCount);
        var matrix = new DiagonalMatrix(workspace.Upload<int>(offsets), workspace.Array<double>(pitch * offsets.Length), pitch);
        workspace.Device.ForEach(matrix.Values.Length, new ClearItems<double>(matrix.Values.Cells));
        var spread = new SpreadEntries(a.RowCount, a.Cells, scale, matrix.Offsets.Cells, offsets.Length, matrix.Values.Cells, pitch);
        return (matrix, a.Site.Reduce<SpreadEntries, Strays>(a.NonZeroCount, spread));
    }

    private static GridShape? FindGrid(Workspace workspace, int size, int[] offsets, DiagonalMatrix matrix)
    {
        using var scratch = workspace.Child();
        bool AnyWraps(GridShape grid, int[] points)
        {
            var steps = points.Select(point =>
                new DiagonalStep(Array.IndexOf(offsets, grid.Offset(point)) * matrix.Pitch, Stencil.Dx(point), Stencil.Dy(point)));
            var uploaded = scratch.Upload<DiagonalStep>([.. steps]);
            var found = scratch.Upload<int>([0]);
            var search = new FlagWraps(matrix.Values.Cells, uploaded.Cells, points.Length, grid.Nx, grid.Ny, found.Cells);
            workspace.Device.ForEach(size, search);
            return workspace.Device.Read(found, 0) != 0;
        }

        return GridDetection.Find(size, offsets, AnyWraps);
    }
}

/// <summary>The outermost offsets of the entries that lie on no stored diagonal. The main one, which is stored, stands for none.</summary>
internal readonly record struct Strays(int Lowest, int Highest) : ITotal<Strays>
{
    public Strays Join(Strays other) => new(Math.Min(Lowest, other.Lowest), Math.Max(Highest, other.Highest));
}

/// <summary>Puts each CSR entry on its diagonal.</summary>
internal readonly record struct SpreadEntries(
    int Rows, RowCells A, double Scale, Cells<int> Offsets, int Count, Cells<double> Diagonals, int Pitch) : IMeasure<Strays>
{
    public Strays At(int index)
    {
        // Each diagonal names the one row in which the entry's column lies on it, which spares a search of all rows.
        int column = A.Columns[index];
        for (int diagonal = 0; diagonal < Count; diagonal++)
        {
            int row = column - Offsets[diagonal];
            if (Holds(row, index))
            {
                Diagonals[(diagonal * Pitch) + row] = Scale * A.Values[index];
                return default;
            }
        }

        int offset = column - (Search.AtLeast(A.Starts, 0, Rows, index + 1) - 1);
        return new(offset, offset);
    }

    private bool Holds(int row, int entry) => (uint)row < (uint)Rows && A.Starts[row] <= entry && entry < A.Starts[row + 1];
}

/// <summary>Where a diagonal's values start, and the step along x and y that it would stand for.</summary>
internal readonly record struct DiagonalStep(int Start, int Dx, int Dy);

/// <summary>Raises a flag if a row has an entry whose step leaves the line or the plane.</summary>
internal readonly record struct FlagWraps(Cells<double> Values, Cells<DiagonalStep> Steps, int Count, int Nx, int Ny, Cells<int> Flag)
    : ITask
{
    public void Run(int index)
    {
        int x = index % Nx;
        int y = index / Nx % Ny;
        for (int k = 0; k < Count; k++)
        {
            var step = Steps[k];
            bool staysInside = (uint)(x + step.Dx) < (uint)Nx && (uint)(y + step.Dy) < (uint)Ny;
            if (Values[step.Start + index] != 0 && !staysInside)
            {
                Flag[0] = 1;
            }
        }
    }
}
