using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Layouts;

/// <summary>
/// The stencil of Scale·A, with its x-lines factored. Couplings are in single precision, which the scale keeps in
/// range. The diagonal appears only in the pivots, in double precision.
/// </summary>
/// <remarks>
/// A cyclic line is solved as a tridiagonal one, giving y, and then corrected by Sherman and Morrison's formula:
/// x = y − (y₀ + ratio·y_last)·spike. Spikes holds each line's spike and then its ratio, and is empty unless lines are cyclic.
/// </remarks>
internal sealed record GridLevel(
    GridShape Shape, double Scale, DeviceArray<float> Coefficients, DeviceArray<double> InversePivots, DeviceArray<double> Spikes)
{
    public LevelCells Cells() => new(Shape, Scale, Coefficients.Cells, InversePivots.Cells, Spikes.Cells);
}

/// <summary>A <see cref="GridLevel"/> as the argument of a kernel or task.</summary>
internal readonly record struct LevelCells(
    GridShape Shape, double Scale, Cells<float> Coefficients, Cells<double> InversePivots, Cells<double> Spikes)
{
    /// <summary>
    /// The couplings of unknown i of a line at the given stencil points, times x there. It takes a neighbouring line at a turn,
    /// with up to three points on it. Past the end of a line that is not cyclic, a coupling is zero.
    /// </summary>
    public double Neighbours(int y, int z, int points, int i, Cells<double> x)
    {
        int west = (i > 0 ? i : Shape.Nx) - 1, east = i + 1 < Shape.Nx ? i + 1 : 0, corner = Shape.Line(y - 1, z - 1);
        double sum = 0;
        for (int rest = points; rest != 0;)
        {
            int first = Stencil.First(rest), line = first / 3, three = (rest >> (3 * line)) & 7;
            int neighbour = Shape.Wraps == 0 ? corner + (line % 3) + (Shape.Ny * (line / 3)) : Shape.LineAt(y, z, first);
            int start = neighbour * Shape.Nx, row = Shape.Row(Shape.Line(y, z), first) + i;
            rest &= ~(7 << (3 * line));
            if ((three & 1) != 0)
            {
                sum += Coefficients[row] * x[start + west];
                row += Shape.Pitch;
            }

            if ((three & 2) != 0)
            {
                sum += Coefficients[row] * x[start + i];
                row += Shape.Pitch;
            }

            sum += (three & 4) != 0 ? Coefficients[row] * x[start + east] : 0;
        }

        return sum;
    }

    /// <summary>Stores a coupling in single precision, and returns what that has lost, for the diagonal to take up.</summary>
    public double Store(int line, int point, int x, double coupling) =>
        coupling - (Coefficients[Shape.Row(line, point) + x] = (float)coupling);
}
