using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Systems;

/// <summary>The extreme sizes of the free rows that are not empty, and the entries that couple a row to a fixed unknown.</summary>
internal readonly record struct FreeRows(double Largest, double Smallest, int Couplings) : ITotal<FreeRows>
{
    [MethodImpl(Simd.Inline)]
    public FreeRows Join(FreeRows other) =>
        new(Extremes.Max(Largest, other.Largest), Extremes.Min(Smallest, other.Smallest), Couplings + other.Couplings);
}

/// <summary>Writes the length of each row of Â.</summary>
internal readonly record struct CountKept(RowCells A, Cells<byte> IsFixed, Cells<double> Sizes, Cells<int> Lengths) : IMeasure<FreeRows>
{
    [MethodImpl(Simd.Inline)]
    public FreeRows At(int index)
    {
        int first = A.Starts[index], end = A.Starts[index + 1];
        int own = 0, fixedColumns = 0;
        if (IsFixed.Exist)
        {
            own = IsFixed[index];
            for (int k = first; k < end; k++)
            {
                fixedColumns += IsFixed[A.Columns[k]];
            }
        }

        Lengths[index] = own != 0 ? 1 : end - first - fixedColumns;
        double size = own != 0 ? 0 : Sizes[index];
        return new(size, size > 0 ? size : double.PositiveInfinity, fixedColumns - own);
    }
}

/// <summary>
/// Counts the free rows whose size seems to come from their units. Unless the sign is 0, so do those whose diagonal entry lacks it,
/// as in a saddle point.
/// </summary>
internal readonly record struct FindUnnatural(RowCells A, Cells<byte> IsFixed, Cells<double> Sizes, double Sign) : IMeasure<Findings>
{
    // In a symmetric or conservative matrix no entry exceeds the size of its column's row, however the coefficients jump.
    // Such rows are left as they are, since scaling them would cost the symmetry that CG and multigrid rely on.
    private const double NaturalExcess = 10;

    [MethodImpl(Simd.Inline)]
    public Findings At(int index)
    {
        int first = A.Starts[index], end = Is(index) ? first : A.Starts[index + 1];
        bool hasSign = Sign == 0 || first == end;
        for (int k = first; k < end; k++)
        {
            int column = A.Columns[k];
            hasSign |= column == index & Sign * A.Values[k] > 0;
            if (Math.Abs(A.Values[k]) > NaturalExcess * Sizes[column] && !Is(column))
            {
                return new(0, 1);
            }
        }

        return new(0, hasSign ? 0 : 1);
    }

    [MethodImpl(Simd.Inline)]
    private bool Is(int row) => IsFixed.Exist && IsFixed[row] != 0;
}

/// <summary>The diagonal R. Fixed unknowns, and all rows if they are scaled, get a positive diagonal entry and a size of 1.</summary>
/// <param name="Common">The scale of any other row.</param>
/// <param name="Sizes">They do not exist where the rows are even, and all get the common magnitude.</param>
/// <param name="ScalesAll">Not zero if every row has a scale of its own.</param>
internal readonly record struct RowScaling(double Common, Cells<double> Sizes, int ScalesAll)
{
    [MethodImpl(Simd.Inline)]
    public double Of(RowCells a, int row, bool isFixed)
    {
        if (!isFixed && ScalesAll == 0)
        {
            return Common;
        }

        double magnitude = Sizes.Exist && Bits.IsNormal(Sizes[row]) ? 1 / Sizes[row] : Math.Abs(Common);
        return a.At(row, row) < 0 ? -magnitude : magnitude;
    }
}

/// <summary>Writes each row of Â, and its factor for the residuals of Factor·A.</summary>
internal readonly record struct FillKept(
    RowCells A, Cells<byte> IsFixed, RowScaling Scales, double Factor, RowCells Kept, Cells<double> RowFactors) : ITask
{
    [MethodImpl(Simd.Inline)]
    public void Run(int index)
    {
        bool isFixed = IsFixed.Exist && IsFixed[index] != 0;
        double scale = Scales.Of(A, index, isFixed);
        RowFactors[index] = scale / Factor;

        int first = A.Starts[index], end = A.Starts[index + 1], place = Kept.Starts[index];
        bool isWhole = Kept.Starts[index + 1] - place == end - first;
        for (int k = first; k < end; k++)
        {
            int column = A.Columns[k];
            if (isWhole || column == index || !(isFixed || IsFixed[column] != 0))
            {
                Kept.Columns[place] = column;
                Kept.Values[place] = scale * A.Values[k];
                place++;
            }
        }
    }
}
