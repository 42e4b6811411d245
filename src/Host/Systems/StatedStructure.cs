using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Matrices;
using GpuSelfDual.Structure;
using static System.FormattableString;

namespace GpuSelfDual.Systems;

/// <summary>Checks the fields, the block size and the grid that a user states against the matrix.</summary>
internal static class StatedStructure
{
    /// <summary>From the stated labels, or else from the stated block size, or else from the matrix.</summary>
    public static Coupling CouplingOf(IRowReader a, SolverOptions options)
    {
        if (options.Fields is { } given)
        {
            int[] names = [.. given.Distinct().Order()];
            byte[] labels = [.. given.Select(name => (byte)Array.BinarySearch(names, name))];
            return names.Length > 1
                ? Coupling.Of(a.Whole, new FieldMap(labels, Invariant($"{names.Length} stated fields")))
                : new Coupling(null, PointDetection.Find(a));
        }

        return options.BlockSize is null ? Coupling.Detect(a)
            : Fields(a, options.BlockSize) is { } layout ? Coupling.Of(a.Whole, new FieldMap(layout, a.RowCount))
            : Coupling.None;
    }

    /// <summary>The stated fields, or without a block size those that the matrix shows.</summary>
    public static FieldLayout? Fields(IRowReader a, int? blockSize) => blockSize switch
    {
        null => FieldLayout.Detect(a),
        1 => null,
        int count => FieldLayout.Fit(a, count) ?? throw new ArgumentException(Invariant(
            $"The block size {count} does not fit the matrix: interleaved or one after another, its fields would not be coupled ")
            + "from point to point. Correct it, or leave it to be found."),
    };

    /// <summary>The complex matrix of a real form. Its fields and its grid are those of its turned real part.</summary>
    public static PairedMatrix Pair(WorkerTeam workers, SparseMatrix realForm, SolverOptions options)
    {
        var paired = new PairedMatrix(workers, realForm);
        var part = paired.RealPart(paired.Phase);
        paired.Fields = Fields(part, options.BlockSize);
        paired.Box = options.GridSides is { } sides ? Box(workers, part, sides, options.BlockSize is null ? null : paired.Fields) : null;
        return paired;
    }

    /// <summary>The box with these sides, or null if it fits but is of no use to structured multigrid.</summary>
    public static GridBox? Box(WorkerTeam workers, SparseMatrix a, IReadOnlyList<int> sides, FieldLayout? fields)
    {
        var box = new GridBox(new GridShape(sides[0], sides[1], sides.Count > 2 ? sides[2] : 1, 0));
        var (fitted, stray) = box.Fit(workers, fields is { } layout ? layout.BetweenPoints(a) : a);
        if (stray is var (row, column))
        {
            throw new ArgumentException(Invariant(
                $"The grid {string.Join(" x ", sides)} does not fit the matrix: points {row + 1} and {column + 1} (1-based) are coupled, ")
                + "but are no neighbours on it. The first side must be the one along which the numbering runs.");
        }

        return fields is null && box.Shape.Nx >= GridDetection.ShortestSide ? fitted : null;
    }
}
