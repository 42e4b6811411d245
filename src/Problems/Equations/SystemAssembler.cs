using static System.FormattableString;

namespace GpuSelfDual.Problems.Equations;

/// <summary>Writes the rows of one system, in order, straight into sorted CSR arrays.</summary>
internal sealed class SystemAssembler
{
    private readonly Grid grid;
    private readonly AxisStencil[] stencils;
    private readonly int[] strides;
    private readonly Coefficient? reaction;
    private readonly Coefficient? source;
    private readonly Coefficient? boundaryValue;
    private readonly int[] columns;
    private readonly double[] entries;
    private int entryCount;

    public SystemAssembler(ConvectionDiffusion equation, Grid grid)
    {
        this.grid = grid;
        stencils = new AxisStencil[grid.Dimensions];
        strides = new int[grid.Dimensions];
        for (int axis = 0; axis < grid.Dimensions; axis++)
        {
            stencils[axis] = new AxisStencil(equation, grid, axis);
            strides[axis] = axis == 0 ? 1 : strides[axis - 1] * grid.PointsAlong(axis - 1);
        }

        reaction = Coefficient.Of(equation.Reaction, nameof(equation.Reaction));
        source = Coefficient.Of(equation.Source, nameof(equation.Source));
        boundaryValue = Coefficient.Of(equation.BoundaryValue, nameof(equation.BoundaryValue));
        int capacity = CountEntries(grid);
        (columns, entries) = (new int[capacity], new double[capacity]);
    }

    public LinearSystem Assemble()
    {
        int size = grid.UnknownCount;
        var (starts, rightHandSide) = (new int[size + 1], new double[size]);
        Span<int> nodes = stackalloc int[3];
        Span<double> before = stackalloc double[3];
        Span<double> after = stackalloc double[3];
        for (int row = 0; row < size; row++)
        {
            GridPoint point = grid.Locate(row, nodes);
            double centre = Weigh(point, nodes, before, after);
            rightHandSide[row] = WriteRow(row, point, nodes, before, centre, after);
            starts[row + 1] = entryCount;
        }

        return new LinearSystem(grid, new SparseMatrix(size, size, starts, columns, entries), rightHandSide);
    }

    /// <summary>One entry for each unknown, and two for each pair of neighbours.</summary>
    private static int CountEntries(Grid grid)
    {
        long size = grid.UnknownCount;
        long count = size + grid.Axes.Sum(line => 2 * (size - size / line.Count));
        return count <= Array.MaxLength
            ? (int)count
            : throw new ArgumentOutOfRangeException(
                nameof(grid),
                Invariant($"The matrix would have {count} entries, more than an array can hold. Use a smaller size."));
    }

    private static ArgumentException Overflow(int row) =>
        new(Invariant($"Row {row} of the system overflows. Use smaller coefficients, or units in which the spacing is nearer 1."));

    /// <summary>Returns the weight of a point in its own row, and writes those of its neighbours along each axis.</summary>
    private double Weigh(GridPoint point, ReadOnlySpan<int> nodes, Span<double> before, Span<double> after)
    {
        double centre = 0;
        for (int axis = 0; axis < stencils.Length; axis++)
        {
            stencils[axis].SetDiffusion(point, nodes[axis], out before[axis], ref centre, out after[axis]);
        }

        for (int axis = 0; axis < stencils.Length; axis++)
        {
            stencils[axis].AddConvection(point, nodes[axis], ref before[axis], ref centre, ref after[axis]);
        }

        return centre + (reaction?.At(point) ?? 0);
    }

    /// <summary>Appends a row by rising column, and returns its right-hand side, which takes the boundary's share.</summary>
    private double WriteRow(
        int row, GridPoint point, ReadOnlySpan<int> nodes, ReadOnlySpan<double> before, double centre, ReadOnlySpan<double> after)
    {
        double load = source?.At(point) ?? 0;
        for (int axis = stencils.Length - 1; axis >= 0; axis--)
        {
            if (nodes[axis] > 0)
            {
                Append(row, row - strides[axis], before[axis]);
            }
            else if (boundaryValue is not null)
            {
                load -= before[axis] * boundaryValue.At(stencils[axis].AtNode(point, -1));
            }
        }

        Append(row, row, centre);
        for (int axis = 0; axis < stencils.Length; axis++)
        {
            int next = nodes[axis] + 1;
            if (next < grid.Axes[axis].Count)
            {
                Append(row, row + strides[axis], after[axis]);
            }
            else if (boundaryValue is not null)
            {
                load -= after[axis] * boundaryValue.At(stencils[axis].AtNode(point, next));
            }
        }

        return double.IsFinite(load) ? load : throw Overflow(row);
    }

    private void Append(int row, int column, double value)
    {
        if (value != 0)
        {
            columns[entryCount] = column;
            entries[entryCount++] = double.IsFinite(value) ? value : throw Overflow(row);
        }
    }
}
