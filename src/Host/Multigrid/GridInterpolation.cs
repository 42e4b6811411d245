using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GpuSelfDual.Devices;
using static GpuSelfDual.Devices.Simd;

namespace GpuSelfDual;

/// <summary>
/// Operator-dependent interpolation for semicoarsening (Schaffer, 1998). A dropped line's weights are the values it
/// takes when the kept line on one side is 1 and the other 0, so they follow jumps in diffusion and lean upwind.
/// </summary>
internal sealed unsafe class GridInterpolation
{
    public GridInterpolation(Workspace workspace, HostStencil fine)
    {
        // Halving the more strongly coupled axis leaves errors that are smooth along it, whatever the anisotropy.
        var shape = fine.Shape;
        bool alongY = shape.Nz == 1
            || (shape.Ny > 1 && fine.Strength(Stencil.Southward | Stencil.Northward) >= fine.Strength(Stencil.Downward | Stencil.Upward));
        Coarsening = new Coarsening(shape, alongY ? 1 : 0);
        Weights = workspace.HostArray<float>(2L * Coarsening.DroppedLineCount * shape.Pitch);
        workspace.Workers.ForRanges(Coarsening.DroppedLineCount, fine.LinesPerRange, (first, end) => Weigh(fine, first, end));
    }

    public Coarsening Coarsening { get; }

    public HostArray<float> Weights { get; }

    public int Along(int point) => Coarsening.AlongY != 0 ? Stencil.Dy(point) : Stencil.Dz(point);

    public int Across(int point) => Coarsening.AlongY != 0 ? Stencil.Dz(point) : Stencil.Dy(point);

    public float* Row(int along, int across, int side) => Weights.Pointer + Coarsening.WeightRow(along, across, side);

    [MethodImpl(Hot)]
    private static void Accumulate(double* target, float* values, nint length)
    {
        nint i = 0;
        for (; i + Width <= length; i += Width)
        {
            (Load(target + i) + Load(values + i)).Store(target + i);
        }

        for (; i < length; i++)
        {
            target[i] += values[i];
        }
    }

    [MethodImpl(Hot)]
    private void Weigh(HostStencil fine, int first, int end)
    {
        var (halving, length) = (Coarsening, fine.Shape.Nx);
        int droppedLength = halving.Length - halving.CoarseLength;
        using var scratch = new HostArray<double>(5 * length);
        double* centre = scratch.Pointer + length, sides = centre + (2 * length);
        for (int index = first; index < end; index++)
        {
            // In 3D the couplings across the axis are collapsed onto the line: rows west, centre, east, below, above.
            int along = 2 * halving.Along(index, droppedLength), across = halving.Across(index, droppedLength), line = halving.FineLine(along, across);
            scratch.Span.Clear();
            new ReadOnlySpan<double>(fine.Diagonal(line), length).CopyTo(scratch.Span[length..]);
            for (int rest = fine.Shape.Points; rest != 0; rest &= rest - 1)
            {
                int point = Stencil.First(rest);
                double* target = Along(point) == 0 ? centre + (Stencil.Dx(point) * length) : sides + (Along(point) > 0 ? length : 0);
                Accumulate(target, fine.Row(line, point), length);
            }

            HostStencil.FactorLine(centre - length, centre + length, centre, length);
            for (int side = 0; side < 2; side++)
            {
                double* values = sides + (side * length);
                CpuLine.Solve(centre - length, centre + length, centre, values, values, length);
                float* weights = Row(along, across, side);
                for (nint i = 0; i < length; i++)
                {
                    weights[i] = (float)-values[i];
                }
            }
        }
    }
}
