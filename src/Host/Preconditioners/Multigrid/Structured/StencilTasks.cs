using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices;

namespace GpuSelfDual.Preconditioners.Multigrid.Structured;

/// <summary>For each cell, its upwinded stencil. Rows gives the unknown of each cell, or −1, unless they are numbered alike.</summary>
internal readonly record struct LoadStencil(EntryView A, Cells<int> Rows, LevelCells Level) : ITask
{
    public void Run(int index)
    {
        var shape = Level.Shape;
        int line = index / shape.Nx, x = index % shape.Nx, y = line % shape.Ny, z = line / shape.Ny, i = RowOf(index);
        int inside = i < 0 ? 0 : shape.Within(shape.Inside(y, z), x);
        double diagonal = i < 0 ? 0 : Level.Scale * A.At(i, i);
        for (int rest = shape.Points; rest != 0; rest &= rest - 1)
        {
            int point = Stencil.First(rest), j = ((inside >> point) & 1) != 0 ? RowOf(shape.Neighbour(x, y, z, point)) : -1;
            double entry = j < 0 ? 0 : Level.Scale * A.At(i, j);
            double diffusion = j < 0 ? 0 : Upwinding.Diffusion(entry, Level.Scale * A.At(j, i));
            diagonal += diffusion + Level.Store(line, point, x, entry - diffusion);
        }

        Level.InversePivots[index] = diagonal;
    }

    private int RowOf(int cell) => Rows.Exist ? Rows[cell] : cell;
}

/// <summary>
/// For each unknown of a dropped line and either side, its row of the system that <see cref="GridInterpolation"/> solves.
/// </summary>
internal readonly record struct CollapseLines(Coarsening Halving, LevelCells Fine, LevelCells Lines, Cells<double> B) : ITask
{
    public void Run(int index)
    {
        int length = Fine.Shape.Nx, own = index / length, i = index % length, count = Halving.Length - Halving.CoarseLength;
        int along = 2 * Halving.Along(own >> 1, count), line = Halving.FineLine(along, Halving.Across(own >> 1, count));
        double west = 0, centre = Fine.InversePivots[(line * length) + i], east = 0, side = 0;
        for (int rest = Fine.Shape.Points, place = Fine.Shape.Row(line, 0) + i; rest != 0; rest &= rest - 1, place += Fine.Shape.Pitch)
        {
            int row = GridInterpolation.RowFor(Halving, along, Stencil.First(rest));
            double coupling = Fine.Coefficients[place];
            west += row == GridInterpolation.West ? coupling : 0;
            centre += row == GridInterpolation.Centre ? coupling : 0;
            east += row == GridInterpolation.East ? coupling : 0;
            side += row == GridInterpolation.Below + (own & 1) ? coupling : 0;
        }

        Lines.InversePivots[index] = centre + Lines.Store(own, Stencil.West, i, west) + Lines.Store(own, Stencil.East, i, east);
        B[index] = -side;
    }
}

internal readonly record struct StoreWeights(GridShape Shape, Cells<double> X, Cells<float> Weights) : ITask
{
    public void Run(int index) => Weights[(index / Shape.Nx * Shape.Pitch) + (index % Shape.Nx)] = (float)X[index];
}

/// <summary>For each coarse unknown, its row of PᵀAP.</summary>
internal readonly record struct CoarsenStencil(
    Coarsening Halving, LevelCells Fine, Cells<float> Weights, Cells<GalerkinPath> Paths, int PathCount, LevelCells Coarse) : ITask
{
    public void Run(int index)
    {
        int length = Fine.Shape.Nx, pitch = Fine.Shape.Pitch, line = index / length, i = index % length;
        int kept = Halving.Along(line, Halving.CoarseLength), across = Halving.Across(line, Halving.CoarseLength);
        int before = GridShape.Around(i - 1, length), after = GridShape.Around(i + 1, length);
        double west = 0, middle = 0, east = 0, diagonal = 0;
        for (int k = 0; k < PathCount; k++)
        {
            var path = Paths[k];
            var ends = path.From(Halving, kept, across);
            if (ends.Line >= 0)
            {
                // The couplings to one line are stored in turn, but the diagonal is kept apart.
                int steps = path.Steps(Halving), place = Fine.Shape.Row(ends.Line, path.Point) + i;
                double left = Share(ends.Left, i);
                if ((steps & 1) != 0)
                {
                    west += left * Fine.Coefficients[place - pitch] * Share(ends.Right, before);
                }

                if (path.Point == Stencil.Centre)
                {
                    middle += left * Fine.InversePivots[(ends.Line * length) + i] * Share(ends.Right, i);
                }
                else if ((steps & 2) != 0)
                {
                    middle += left * Fine.Coefficients[place] * Share(ends.Right, i);
                    place += pitch;
                }

                if ((steps & 4) != 0)
                {
                    east += left * Fine.Coefficients[place] * Share(ends.Right, after);
                }
            }

            if (k == PathCount - 1 || Paths[k + 1].CoarsePoint != path.CoarsePoint)
            {
                int point = path.CoarsePoint;
                diagonal += Store(line, point - 1, i, west) + Store(line, point, i, middle) + Store(line, point + 1, i, east);
                west = middle = east = 0;
            }
        }

        Coarse.InversePivots[index] = diagonal;
    }

    // Returns what goes to the diagonal.
    private double Store(int line, int point, int i, double sum) =>
        ((Coarse.Shape.Points >> point) & 1) != 0 ? Coarse.Store(line, point, i, sum) : sum;

    private double Share(int row, int i) => row == GalerkinPath.Whole ? 1 : Weights[row + i];
}

internal readonly record struct LumpLines(LevelCells Level, LineSet Lines) : ITask
{
    public void Run(int index)
    {
        int length = Level.Shape.Nx, i = index % length, line = Level.Shape.Line(Lines.LineY(index / length), Lines.LineZ(index / length));
        ref double diagonal = ref Level.InversePivots[(line * length) + i];
        for (int rest = Level.Shape.Points & Stencil.OffLine & ~Lines.Reads; rest != 0; rest &= rest - 1)
        {
            diagonal = GridStencil.Lumped(diagonal, Level.Coefficients[Level.Shape.Row(line, Stencil.First(rest)) + i]);
        }
    }
}

/// <summary>For each cyclic line, before it is factored.</summary>
internal readonly record struct CutCycle(LevelCells Level) : ITask
{
    public void Run(int index)
    {
        int last = Level.Shape.Nx - 1, start = index * Level.Shape.Nx;
        LinePivots.Cut(
            Level.Coefficients[Level.Shape.Row(index, Stencil.West)], Level.Coefficients[Level.Shape.Row(index, Stencil.East) + last],
            ref Level.InversePivots[start], ref Level.InversePivots[start + last]);
    }
}

/// <summary>For each cyclic line once it is factored, its spike and ratio.</summary>
internal readonly record struct FindSpike(LevelCells Level) : ITask
{
    public void Run(int index)
    {
        int last = Level.Shape.Nx - 1, start = index * Level.Shape.Nx, spike = start + index;
        int west = Level.Shape.Row(index, Stencil.West), east = Level.Shape.Row(index, Stencil.East);
        double first = Level.InversePivots[start] != 0 ? 0.5 / Level.InversePivots[start] : 0;
        double ratio = first != 0 ? -Level.Coefficients[west] / first : 0, y = 0;
        for (int i = 0; i <= last; i++)
        {
            double u = i == 0 ? -first : i == last ? Level.Coefficients[east + last] : 0;
            Level.Spikes[spike + i] = y = Level.InversePivots[start + i] * (u - (Level.Coefficients[west + i] * y));
        }

        for (int i = last - 1; i >= 0; i--)
        {
            Level.Spikes[spike + i] = y = Level.Spikes[spike + i] - (Level.InversePivots[start + i] * Level.Coefficients[east + i] * y);
        }

        double denominator = 1 + y + (ratio * Level.Spikes[spike + last]);
        for (int i = 0; i <= last; i++)
        {
            Level.Spikes[spike + i] = LinePivots.Spike(Level.Spikes[spike + i], denominator);
        }

        Level.Spikes[spike + last + 1] = ratio;
    }
}

/// <summary>For each node, its coupling to a neighbour becomes that neighbour's coupling to it.</summary>
internal readonly record struct MirrorStencil(GridShape Shape, Cells<float> Source, Cells<float> Mirrored) : ITask
{
    public void Run(int index)
    {
        int line = index / Shape.Nx, x = index % Shape.Nx, y = line % Shape.Ny, z = line / Shape.Ny;
        for (int rest = Shape.Points, inside = Shape.Within(Shape.Inside(y, z), x); rest != 0; rest &= rest - 1)
        {
            int point = Stencil.First(rest);
            Mirrored[Shape.Row(line, point) + x] = ((inside >> point) & 1) == 0
                ? 0
                : Source[Shape.Row(Shape.LineAt(y, z, point), Stencil.Opposite(point)) + GridShape.Around(x + Stencil.Dx(point), Shape.Nx)];
        }
    }
}
